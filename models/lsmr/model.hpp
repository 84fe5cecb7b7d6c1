// Martell's length-structured mark-recapture model. docs/lsmr.md has the equations.
#pragma once

#include "models/core/variates.hpp"
#include "models/lsmr/likelihood.hpp"
#include "models/lsmr/penalties.hpp"

namespace gpufish::lsmr {

// The lower edge of the smallest class that counts in a total, in cm.
GPUFISH_HD inline double smallest_in(int total) {
  if (total == kFrom100) return 10.0;
  if (total == kFrom150) return 15.0;
  return total == kFrom220 ? 22.0 : 0.0;
}

GPUFISH_HD inline bool counts_in(int total, double edge) {
  return edge >= smallest_in(total) - 1e-9;
}

struct Equations : Structure {
  template <class Real>
  using Work = lsmr::Work<Real>;

  template <class Team, class Real, class Value>
  GPUFISH_HD Parts<Real, kParts> evaluate(const Team& team, const Real* par, const Value* data,
                                          const Work<Real>& work, Real* by) const {
    Parts<Real, kParts> parts;
    Stock<Team, Real>(team, *this, par, work).project();
    const auto losses = Likelihood<Team, Real, Value>(team, *this, par, data, work).evaluate(by);
    parts[kNllCatch] = losses[kCatch];
    parts[kNllRecaptures] = losses[kRecaptures];
    parts[kNllMarks] = losses[kMarks];
    Penalties<Team, Real>(team, *this, par, work, by).add(parts);
    Shapes<Team, Real>(team, *this, par, work).pull_back(by);
    return parts;
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD void derive(const Team& team, const Real* par, const Value* /*data*/,
                         const Work<Real>& work, Real* results) const {
    const Stock<Team, Real> stock(team, *this, par, work);
    stock.project();
    team.for_each(kTotals * years, [&](int i) {
      const int total = i / years;
      const Real* fish = stock.state(i % years * steps_per_year);
      Real sum(0.0);
      for (int j = 0; j < classes; ++j) {
        if (counts_in(total, edge(j)))
          sum += total == kMarked ? fish[classes + j] : fish[j] + fish[classes + j];
      }
      results[totals[i]] = sum;
    });
    team.for_each(years, [&](int year) {
      results[recruits[year]] =
          year == 0 ? stock.past_recruits(0) : stock.recruits_at(year * steps_per_year);
    });
    team.for_each(f_out.count, [&](int visit) { results[f_out[visit]] = work.f[visit]; });
    team.for_each(classes, [&](int j) {
      results[recruit_size_out[j]] = work.shapes[j];
      results[mortality_out[j]] = stock.mortality(j);
      for (int k = 0; k < gears; ++k)
        results[selectivity_out[k * classes + j]] = stock.selectivity(k, steps() - 1, j);
    });
    team.for_each(
        gears, [&](int k) { results[log_tau_out[k]] = log(par[tau[k]] - double{kSmallestTau}); });
    team.for_each(rates_out.count, [&](int i) { results[rates_out[i]] = par[theta[kMinf + i]]; });
  }

  // `truth` is each datum's mean, and then each gear's tau.
  template <class Team>
  GPUFISH_HD void draw(const Team& team, const double* truth, const StreamKey& key,
                       double* data) const {
    team.for_each(data_size(), [&](int i) {
      RandomStream stream(key, i);
      const double ratio = truth[data_size() + i / (data_size() / gears)];
      data[i] = draw_negative_binomial(stream, truth[i], truth[i] / (ratio - 1.0));
    });
  }
};

struct Model : Framed<Equations> {};

}  // namespace gpufish::lsmr
