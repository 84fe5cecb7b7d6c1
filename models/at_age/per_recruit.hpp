// What is left of one recruit at each age, under steady mortality. `Number` is Real, or a dual
// number of it where a slope is wanted.
#pragma once

#include "models/tape/array.hpp"
#include "models/tape/functions.hpp"

namespace gpufish::at_age {

// Reference points are sought below this level of fishing, per year.
inline constexpr double kHighestLevel = 20.0;

// Baranov's equation: the share of fish that are caught at the rate f, given exp(-z).
inline Real caught_share(const Real& f, const Real& z, const Real& survival) {
  return f * mean_survival(z, survival);
}

inline Real caught_share(const Real& f, double m) { return caught_share(f, f + m, exp(-f - m)); }

inline Vector survival_of(Reals z) {
  return tabulated(static_cast<int>(z.size()), [&](int a) { return exp(-z[a]); });
}

// Each age's survivors, a year older. The last age is a plus group, and the first is left empty.
inline Vector aged(Reals numbers, Reals survival) {
  Vector next(numbers.size());
  for (std::size_t a = 0; a < numbers.size(); ++a)
    next[std::min(a + 1, numbers.size() - 1)] += numbers[a] * survival[a];
  return next;
}

struct PerRecruit {
  // By age.
  Vector mortality;
  Vector selectivity;
  std::vector<double> fecundity;  // weight times the share that spawns
  double spawning_time = 0.0;
  bool two_age_plus_group = false;

  template <class Number>
  struct Stage {
    Number alive;
    Number z;
    Number survival;
  };

  template <class Number>
  std::vector<Stage<Number>> stages(const Number& level) const {
    std::vector<Stage<Number>> life;
    for (const Real& chosen : selectivity) {
      const Number z = mortality[life.size()] + level * chosen;
      life.push_back(
          {life.empty() ? Number(1.0) : life.back().alive * life.back().survival, z, exp(-z)});
    }
    Stage<Number>& last = life.back();
    last.alive = two_age_plus_group ? last.alive * (1.0 + last.survival)
                                    : last.alive / (1.0 - last.survival);
    return life;
  }

  template <class Number>
  Number spawners(const std::vector<Stage<Number>>& life) const {
    Number total(0.0);
    for (std::size_t a = 0; a < life.size(); ++a) {
      if (fecundity[a] != 0.0)
        total += life[a].alive * exp(life[a].z * -spawning_time) * fecundity[a];
    }
    return total;
  }
  Real spawners(const Real& level) const { return spawners(stages(level)); }

  // The level that leaves this share of the unfished spawners.
  Real level_for(double share) const {
    const Real goal = share * spawners(0.0);
    return falling_root([&](const Real& level) { return spawners(level) - goal; }, 0.0,
                        kHighestLevel);
  }
};

}  // namespace gpufish::at_age
