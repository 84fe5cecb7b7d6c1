// What is left of one recruit at each age, under steady fishing.
#pragma once

#include "models/core/functions.hpp"
#include "models/core/roots.hpp"

namespace gpufish::at_age {

// Reference points are sought below this level of fishing, per year.
inline constexpr double kHighestLevel = 20.0;

// One age of a recruit's life. Slopes are along the level of fishing.
template <class Real>
struct Stage {
  int age;
  Sloped<Real> alive;
  Sloped<Real> z;  // total mortality
  Real survival;
  Sloped<Real> spawners;  // by weight
};

template <class Real>
struct PerRecruit {
  int ages;
  Real mortality;
  const Real* selectivity;  // null for 1 at every age
  const double* fecundity;  // weight times the share that spawns
  double spawning_time;
  bool two_age_plus_group = false;
  // If set, slopes are along this change in z by age instead.
  const Real* direction = nullptr;

  template <class Visit>
  GPUFISH_HD void follow(const Real& level, const Visit& visit) const {
    Sloped<Real> alive{Real(1.0), Real(0.0)};
    for (int a = 0; a < ages; ++a) {
      const Real chosen = selectivity == nullptr ? Real(1.0) : selectivity[a];
      const Real z = mortality + level * chosen;
      const Real along = direction == nullptr ? chosen : direction[a];
      const Real survival = exp(-z);
      if (a + 1 == ages) {
        const Real years = two_age_plus_group ? 1.0 + survival : 1.0 / (1.0 - survival);
        const Real lost = two_age_plus_group ? survival : survival * years * years;
        alive = {alive.value * years, alive.slope * years - alive.value * lost * along};
      }
      const Real weight = exp(z * -spawning_time) * fecundity[a];
      const Real falling = alive.value * along;
      visit(Stage<Real>{a,
                        alive,
                        {z, along},
                        survival,
                        {alive.value * weight, (alive.slope - falling * spawning_time) * weight}});
      alive = {alive.value * survival, (alive.slope - falling) * survival};
    }
  }

  GPUFISH_NOINLINE GPUFISH_HD Sloped<Real> spawners(const Real& level) const {
    Sloped<Real> sum{};
    follow(level, [&](const Stage<Real>& stage) {
      sum = {sum.value + stage.spawners.value, sum.slope + stage.spawners.slope};
    });
    return sum;
  }

  // The level that leaves this share of the unfished spawners.
  GPUFISH_HD Real level_for(double share) const {
    const Real goal = spawners(Real(0.0)).value * share;
    return falling_root<Real>([&](const Real& level) { return spawners(level).value - goal; }, 0.0,
                              kHighestLevel);
  }
};

}  // namespace gpufish::at_age
