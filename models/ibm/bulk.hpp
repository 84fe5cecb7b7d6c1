// Most fish are never caught, and until it is caught one fish of a cohort is as good as another. So
// their deaths and first captures can be drawn as counts, and only the caught simulated one by one.
// The distribution of every tally is the same. But a fish has no identity before its first capture,
// so the draws differ from those of the whole simulation.
#pragma once

#include "models/core/log_gamma.hpp"
#include "models/ibm/course.hpp"

namespace gpufish::ibm {

// The binomial's mass. Beyond kMostTrials it loses too many digits.
struct BinomialMass {
  static constexpr int kMostTrials = 100'000;

  GPUFISH_HD double operator()(int trials, double chance, int count) const {
    if (count == 0) return exp(trials * std::log1p(-chance));
    const auto log_factorial = [](int n) { return log_gamma(n + 1.0).value; };
    return exp(log_factorial(trials) - log_factorial(count) - log_factorial(trials - count) +
               count * log(chance) + (trials - count) * std::log1p(-chance));
  }
};

// The binomial's quantile from the normal's, by Cornish and Fisher's series (Giles and Beentjes
// 2024). It is -1 where the series is too near a whole number to be sure. The error is under a
// quarter of `doubt` wherever it was compared with exact sums.
GPUFISH_HD inline int quantile_by_series(int trials, double chance, double probability) {
  const double spread = chance * (1.0 - chance);
  if (trials * spread < 4.0 || std::fabs(probability - 0.5) > 0.498) return -1;
  const double sd = sqrt(trials * spread);
  const double over_sd = 1.0 / sd;
  const double z = normal_from(probability);
  const double z2 = z * z;
  const double place = trials * chance + sd * z +
                       (2.0 + 2.0 * chance + (1.0 - 2.0 * chance) * z2) * (1.0 / 6) +
                       (14.0 * spread - 2.0 - (1.0 + 2.0 * spread) * z2) * z * over_sd * (1.0 / 72);
  const double doubt = 0.1 * (1.0 + z2 * z2) * over_sd * over_sd + 1e-5 * sd;
  const auto count = static_cast<int>(place - doubt);
  return count > 0 && count == static_cast<int>(place + doubt) ? count : -1;
}

// The binomial's quantile. Similar populations so get similar counts from the same draws.
template <class Mass>
GPUFISH_HD int binomial_quantile(const Mass& mass_of, int trials, double chance,
                                 double probability) {
  const bool counts_failures = chance > 0.5;
  if (counts_failures) {
    chance = 1.0 - chance;
    probability = 1.0 - probability;
  }
  if (!(chance > 0.0) || trials == 0) return counts_failures ? trials : 0;
  if (const int sure = quantile_by_series(trials, chance, probability); sure >= 0)
    return counts_failures ? trials - sure : sure;
  // Less lies below this than a draw can resolve.
  constexpr double kWidths = 7.0;
  const double mean = trials * chance;
  int count = static_cast<int>(std::fmax(0.0, mean - kWidths * sqrt(mean * (1.0 - chance))));
  const double odds = chance / (1.0 - chance);
  double mass = mass_of(trials, chance, count);
  for (double rest = probability - mass; rest > 0.0 && count < trials; rest -= mass) {
    if (mass < 1e-16 && count > mean) break;
    ++count;
    mass *= odds * (trials - count + 1) / count;
  }
  return counts_failures ? trials - count : count;
}

// The fish of a whole cohort that will be caught, which arrive as `arrivals` then says, at the
// given place in World::arrivals. It calls count(cell, fish) for the living that are still
// uncaught.
template <class Mass, class Count>
GPUFISH_HD Shoal count_cohort(const Mass& mass, const Life& life, const double* survivorship,
                              std::int32_t* arrivals, int place, const Count& count) {
  const World& world = life.world;
  const int recruited = life.shoal.recruited;
  const int first_age = world.first_sampled > recruited ? world.first_sampled - recruited : 0;
  RandomStream stream({life.seed, life.replicate, Purpose::kUncaught}, world.calendar + recruited);
  int uncaught = life.shoal.count;
  int caught = 0;
  arrivals[place] = 0;
  for (int age = 0; age < world.life; ++age) {
    if (age >= first_age && age < life.end_age() && uncaught > 0) {
      const double before = age == first_age ? 1.0 : survivorship[age - 1];
      uncaught = binomial_quantile(mass, uncaught, survivorship[age] / before, stream.uniform());
      const int newly = binomial_quantile(mass, uncaught, life.capture(age), stream.uniform());
      uncaught -= newly;
      caught += newly;
      count(world.cell(kAlive, life.step(age), age), uncaught);
    }
    arrivals[place + age + 1] = caught;
  }
  return {.recruited = recruited, .age = first_age, .count = caught, .arrivals = place};
}

}  // namespace gpufish::ibm
