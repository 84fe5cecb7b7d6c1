// The part of ASMR-3's Poisson objective that its parameters can change when mortality is fixed.
//
// With p = (m + r) / N the predictions of a cell add up to its catch, and K is data. What is left
// of a cohort is (its whole catch) ln N - sum of m ln U, which takes a quarter of the logarithms.
#pragma once

#include "models/asmr/cohorts.hpp"

namespace gpufish::asmr {

GPUFISH_HD inline bool collapses(const Structure& model) {
  return model.variant == Variant::kAsmr3 && !model.negative_binomial &&
         !model.estimate_mortality && !model.has_removals;
}

template <class Team, class Real, class Value>
GPUFISH_HD Real collapsed_objective(const Team& team, const Structure& model,
                                    const Real* parameters, const Value* data, Arena<Real> arena,
                                    Real* gradient) {
  Cohorts<Team, Real, Value> fish(team, model, parameters, data, arena);
  Real* by_log_terminal = arena.take(model.ages);
  const Real objective = team.template sum<Real>(model.ages - 1, [&](int i) {
    const int c = i + 1;
    Real loss(0.0);
    Real by_size(0.0);
    Value caught(0.0);
    Real unmarked = fish.terminal(c);
    for (int t = model.years - 1, a = c; t >= 0 && a >= 0; --t, --a) {
      caught += fish.caught(t, a);
      if (!any(fish.marks(t, a) > 0.0)) continue;
      if (a < c) unmarked += fish.new_marks(t, a);
      loss -= fish.marks(t, a) * log(unmarked);
      by_size -= fish.marks(t, a) / unmarked;
    }
    // Back where the cohort entered the data none of it was marked, so U is N.
    by_log_terminal[c] = (by_size + caught / unmarked) * fish.terminal(c);
    return loss + caught * log(unmarked);
  });
  team.for_each(model.last_terminal, [&](int i) {
    Real total(0.0);
    for (int a = i + 1; a <= model.oldest_sharing(i + 1); ++a) total += by_log_terminal[a];
    gradient[model.log_terminal(i + 1)] = total;
  });
  return objective;
}

}  // namespace gpufish::asmr
