// What ASMR reports: abundance, recruits and capture probability by year.
#pragma once

#include "models/asmr/cohorts.hpp"

namespace gpufish::asmr {

// True in lanes where no fish was ever marked in the cohorts that terminal age `a` governs.
template <class Value>
GPUFISH_HD auto never_marked(const Structure& model, const Value* data, int a) {
  Value marks(0.0);
  for (int age = a; age <= model.oldest_sharing(a) && !all(marks > 0.0); ++age) {
    for (int back = 0; back <= age && back < model.years && !all(marks > 0.0); ++back) {
      marks += data[model.marks(model.years - 1 - back, age - back)];
    }
  }
  return !(marks > 0.0);
}

template <class Real, class Value>
struct Census {
  Real alive;
  Value caught;

  GPUFISH_HD friend Census operator+(const Census& x, const Census& y) {
    return {x.alive + y.alive, x.caught + y.caught};
  }
};

template <class Team, class Real, class Value>
GPUFISH_HD void report_year(const Team& team, const Structure& model,
                            const Cohorts<Team, Real, Value>& fish, int t, Real* outputs) {
  // ASMR-3 cannot estimate the last year's youngest fish.
  const bool unknown =
      model.variant == Variant::kAsmr3 && !model.as_published && t + 1 == model.years;
  // The few young ages are summed apart, which keeps tests out of the long sum.
  const auto sum_between = [&](int first, int end) {
    return team.template sum<Census<Real, Value>>(end - first, [&](int i) {
      return Census<Real, Value>{fish.alive(t, first + i), fish.caught(t, first + i)};
    });
  };
  const int first_adult = model.first_adult > 0 ? model.first_adult : 1;
  const auto adults = sum_between(first_adult, model.ages);
  const auto older = adults + sum_between(1, first_adult);
  const Real youngest = unknown ? Real(double{kMissing}) : fish.alive(t, 0);
  const auto all = older + Census<Real, Value>{youngest, fish.caught(t, 0)};
  const auto& known = unknown ? older : all;
  const Real capture = model.has_vulnerability() ? fish.year_capture(t).full
                                                 : known.caught / positive_or_one(known.alive);
  team.once([&] {
    outputs[model.series(kAdults, t)] = model.first_adult > 0 ? adults.alive : all.alive;
    outputs[model.series(kFromFirstAge, t)] = all.alive;
    outputs[model.series(kFromSecondAge, t)] = older.alive;
    outputs[model.series(kCaptureProbability, t)] = capture;
    outputs[model.recruits(t)] = youngest;
  });
}

template <class Team, class Real, class Value>
GPUFISH_HD void report_outputs(const Team& team, const Structure& model, const Real* parameters,
                               const Value* data, Arena<Real> arena, Real* outputs) {
  Cohorts<Team, Real, Value> fish(team, model, parameters, data, arena);
  // ASMR-3's likelihood is flat for a cohort that was never caught. Such a cohort is empty here,
  // rather than left at its starting value.
  team.for_each(model.variant == Variant::kAsmr3 ? model.last_terminal : 0, [&](int i) {
    fish.terminal(i + 1) =
        select(never_marked(model, data, i + 1), Real(0.0), fish.terminal(i + 1));
  });
  fish.size_cohorts();
  for (int t = 0; t < model.years; ++t) report_year(team, model, fish, t, outputs);
  team.once([&] {
    for (int back = 1; back <= 2; ++back)
      outputs[model.recruits(-back)] = fish.size(model.cohort(0, back));
    outputs[model.depletion()] =
        outputs[model.series(kAdults, model.years - 1)] / outputs[model.series(kAdults, 0)];
  });
}

}  // namespace gpufish::asmr
