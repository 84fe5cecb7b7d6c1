// Statistical catch-at-age, in the form of Ianelli's AMAK. docs/sca.md has the equations.
#pragma once

#include "models/sca/observations.hpp"
#include "models/sca/references.hpp"

namespace gpufish::sca {

struct Equations : Structure {
  template <class Real>
  using Work = sca::Work<Real>;

  template <class Team, class Real, class Value>
  GPUFISH_HD Parts<Real, kParts> evaluate(const Team& team, const Real* par, const Value* data,
                                          const Work<Real>& work, Real* by) const {
    // The replacement term stays zero, since F_repl is solved for among the outputs.
    Parts<Real, kParts> parts;
    const Stock<Team, Real> stock(team, *this, par, work);
    stock.project();
    add_observations(team, *this, par, data, work, parts, by);
    add_recruitment(team, *this, par, work, parts, by);
    parts[kFPenalty] = stock.pull_back(by);
    const auto penalties = team.template sum<Sums<Real, 3>>(
        blocks(), [&](int b) { return Block<Real>(*this, par, work, b).pull_back(by); });
    for (int i = 0; i < 3; ++i) parts[kSelFishery + i] = penalties[i];
    parts[kPriorQ] = prior(team, catchability, par, by);
    parts[kPriorOther] = prior(team, {kM, kMu}, par, by);
    return parts;
  }

  template <class Team, class Real>
  GPUFISH_HD Real prior(const Team& team, const Slice& slice, const Real* par, Real* by) const {
    return team.template sum<Real>(slice.count, [&](int place) {
      const int i = slice[place];
      const bool lognormal = i <= kSteepness;
      const Real gap = (lognormal ? log(par[i]) : par[i]) - at(prior_mean, i);
      const Real pull = gap * at(prior_precision, i);
      by[i] += lognormal ? pull / par[i] : pull;
      return 0.5 * pull * gap;
    });
  }

  template <class Team, class Real, class Value>
  GPUFISH_HD void derive(const Team& team, const Real* par, const Value* /*data*/,
                         const Work<Real>& work, Real* results) const {
    const Stock<Team, Real> stock(team, *this, par, work);
    stock.project();
    team.for_each(times(), [&](int t) {
      results[ssb_out[t]] = work.ssb[t];
      results[recruits_out[t]] = work.numbers[t * ages];
    });
    team.for_each(years, [&](int y) {
      Real total_f(0.0);
      Real biomass(0.0);
      for (int k = 0; k < fisheries; ++k)
        total_f += results[f_out[k * years + y]] = work.f[k * years + y];
      for (int a = 0; a < ages; ++a)
        biomass += work.numbers[time_of(y) * ages + a] * at(stock_weight, a);
      results[total_f_out[y]] = total_f;
      results[biomass_out[y]] = biomass;
    });
    team.for_each(fleets * ages, [&](int i) {
      results[selectivity_out[i]] = work.selectivity[row(i / ages, years - 1) + i % ages];
    });
    team.for_each(visits(), [&](int v) {
      if (const int output = visit_index(v, kPredicted); output >= 0)
        results[output] = stock.catchability(v) * stock.seen_biomass(v);
    });
    const References<Team, Real> references(team, *this, par, work);
    references.set(results[total_f_out[years - 1]], results + singles.first);
    team.once([&] {
      const StockRecruit<Real> curve(*this, par);
      results[singles[kDepletion]] = results[biomass_out[years - 1]] / results[biomass_out[0]];
      results[singles[kB0]] = curve.b0;
      results[singles[kR0]] = curve.r0;
      results[singles[kB100]] =
          curve.phi0.value * references.mean_recruits(curve_first, curve_last + 1);
    });
  }

  template <class Team>
  GPUFISH_HD void draw(const Team& team, const double* truth, const StreamKey& key,
                       double* data) const {
    const Sampler sampler(*this, truth, key, data);
    team.for_each(fisheries, [&](int k) { sampler.draw_fishery(k); });
    team.for_each(fleets - fisheries, [&](int i) { sampler.draw_index(fisheries + i); });
    team.for_each(visits(), [&](int v) { sampler.draw_ages(v); });
  }
};

struct Model : Framed<Equations> {};

}  // namespace gpufish::sca
