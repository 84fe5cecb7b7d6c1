// Returns of one release of tags: Poisson counts whose mean falls at the total mortality Z.
#pragma once

#include "models/core/framed.hpp"
#include "models/core/variates.hpp"

namespace gpufish::returns {

enum Place { kLogFirst, kLogZ };

struct Equations : Frame {
  int years = 0;

  // A larger model takes its arrays from the arena.
  template <class Real>
  struct Work {
    template <class Memory>
    GPUFISH_HD Work(const Equations& /*model*/, Memory& /*arena*/) {}
  };

  template <class Real>
  GPUFISH_HD static Real log_mean(const Real* par, int year) {
    return par[kLogFirst] - exp(par[kLogZ]) * static_cast<double>(year);
  }

  // The negative log-likelihood. Its gradient goes to `by`.
  template <class Team, class Real, class Value>
  GPUFISH_HD Parts<Real, 1> evaluate(const Team& team, const Real* par, const Value* counts,
                                     const Work<Real>& /*work*/, Real* by) const {
    const auto sums = team.template sum<Sums<Real, 3>>(years, [&](int year) {
      const Real log_expected = log_mean(par, year);
      const Real expected = exp(log_expected);
      const Real excess = expected - counts[year];
      return Sums<Real, 3>{{expected - counts[year] * log_expected, excess,
                            excess * (log_expected - par[kLogFirst])}};
    });
    team.once([&] {
      by[kLogFirst] = sums[1];
      by[kLogZ] = sums[2];
    });
    return {{sums[0]}};
  }

  // The outputs: each year's expected returns, and then Z.
  template <class Team, class Real, class Value>
  GPUFISH_HD void derive(const Team& team, const Real* par, const Value* /*counts*/,
                         const Work<Real>& /*work*/, Real* results) const {
    team.for_each(years, [&](int year) { results[year] = exp(log_mean(par, year)); });
    team.once([&] { results[years] = exp(par[kLogZ]); });
  }

  // One replicate's data, given the true parameters.
  template <class Team>
  GPUFISH_HD void draw(const Team& team, const double* truth, const StreamKey& key,
                       double* counts) const {
    team.for_each(years, [&](int year) {
      RandomStream stream(key, year);
      counts[year] = draw_poisson(stream, exp(log_mean(truth, year)));
    });
  }
};

struct Model : Framed<Equations> {};

}  // namespace gpufish::returns
