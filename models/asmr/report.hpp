// What ASMR reports: abundance, recruits and capture probability by year.
#pragma once

#include "models/asmr/population.hpp"

namespace gpufish::asmr {

// True in lanes where no fish was ever marked in the cohorts that terminal age `a` governs.
template <class Value>
GPUFISH_HD auto never_marked(const Structure& model, const Value* data, int a) {
  const int oldest = a < model.last_terminal ? a : model.ages - 1;
  Value marks(0.0);
  for (int age = a; age <= oldest; ++age) {
    for (int back = 0; back <= age && back < model.years && any(!(marks > 0.0)); ++back) {
      marks += data[model.marks(model.years - 1 - back, age - back)];
    }
  }
  return !(marks > 0.0);
}

// ASMR-3's likelihood is flat for a cohort that was never caught. Such a cohort is empty here,
// rather than left at its starting value.
template <class Team, class Real, class Value>
GPUFISH_HD void empty_unseen_cohorts(const Team& team, const Structure& model, const Value* data,
                                     Population<Team, Real, Value>& fish) {
  if (model.variant != Variant::kAsmr3) return;
  team.for_each(model.last_terminal, [&](int i) {
    const int a = i + 1;
    const auto unseen = never_marked(model, data, a);
    if (!any(unseen)) return;
    const int oldest = a < model.last_terminal ? a : model.ages - 1;
    for (int age = a; age <= oldest; ++age) {
      fish.terminal(age) = select(unseen, Real(0.0), fish.terminal(age));
    }
  });
}

template <class Team, class Real, class Value>
GPUFISH_HD void report_year(const Team& team, const Structure& model,
                            Population<Team, Real, Value>& fish, int t, Real* outputs) {
  // ASMR-3 cannot estimate the last year's youngest fish.
  const bool unknown_recruits =
      model.variant == Variant::kAsmr3 && !model.as_published && t + 1 == model.years;
  const YearCapture<Real> year = fish.year_capture(t);
  const Real youngest = unknown_recruits ? Real(double{kMissing}) : fish.unmarked(t, 0);
  const auto older = team.template sum<Sums<Real, 3>>(model.ages, [&](int a) {
    const Real alive = a > 0 ? fish.alive(t, a) : Real(0.0);
    const Real caught = a > 0 || !unknown_recruits ? Real(fish.caught(t, a)) : Real(0.0);
    fish.advance_marked(t, a);
    return Sums<Real, 3>{{alive, a >= model.first_adult ? alive : Real(0.0), caught}};
  });
  team.once([&] {
    const Real all = older[0] + youngest;
    outputs[model.series(kAdults, t)] = model.first_adult > 0 ? older[1] : all;
    outputs[model.series(kFromFirstAge, t)] = all;
    outputs[model.series(kFromSecondAge, t)] = older[0];
    outputs[model.series(kCaptureProbability, t)] =
        model.has_vulnerability() ? year.full
                                  : older[2] / positive_or_one(unknown_recruits ? older[0] : all);
    outputs[model.recruits(t)] = youngest;
  });
}

template <class Team, class Real, class Value>
GPUFISH_HD void report_outputs(const Team& team, const Structure& model, const Real* parameters,
                               const Value* data, Arena<Real> arena, Real* outputs) {
  Population<Team, Real, Value> fish(team, model, parameters, data, arena);
  empty_unseen_cohorts(team, model, data, fish);
  fish.back_calculate();
  for (int t = 0; t < model.years; ++t) report_year(team, model, fish, t, outputs);
  team.once([&] {
    outputs[model.recruits(-1)] = fish.unmarked(0, 1) * fish.inverse_survival(0);
    outputs[model.recruits(-2)] =
        fish.unmarked(0, 2) * fish.inverse_survival(0) * fish.inverse_survival(1);
    outputs[model.depletion()] =
        outputs[model.series(kAdults, model.years - 1)] / outputs[model.series(kAdults, 0)];
  });
}

}  // namespace gpufish::asmr
