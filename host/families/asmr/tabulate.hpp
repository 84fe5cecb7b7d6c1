// Tables from histories: once with each fish's best-guess age, or as a plan for drawing many.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/asmr/ageing.hpp"
#include "host/families/asmr/tables.hpp"

namespace gpufish::asmr {

struct Tabulation {
  Tables tables;
  int marked_too_old = 0;      // counted at the last age
  int recaptured_too_old = 0;  // left out
};

// Adds a fish, or a part of one, that was marked at this age.
void count_fish(const Histories& histories, const TaggedFish& fish, int marked_at, double weight,
                Tables& tables);
Tabulation tabulate(const Histories& histories, const Ageing& ageing, int ages);

FishStore plan_resampling(const Histories& histories, const Ageing& ageing, int ages,
                          bool by_cohort, Resample resample);

// The parts of a fitted key's mixture. The second returns the length's place in `density`.
void begin_mixture(const Ageing& ageing, FishStore& store);
int add_density(const Ageing& ageing, double length, FishStore& store);

// Adds the resampling of fish to parametric draws.
Drawer fish_draws(Drawer parametric, std::shared_ptr<const Histories> histories,
                  std::shared_ptr<const Ageing> ageing, bool by_cohort);

}  // namespace gpufish::asmr
