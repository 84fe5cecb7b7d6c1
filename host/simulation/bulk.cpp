#include "host/simulation/bulk.hpp"

#include <boost/math/distributions/binomial.hpp>

#include <algorithm>
#include <numbers>

#include "models/ibm/fish.hpp"

namespace gpufish {
namespace {

// The mean over statures s of exp(-hazard / s), by the trapezium rule. The integrand and all its
// slopes vanish at both ends, so the rule is good to rounding.
double mean_survival_to(const ibm::MeanAndSd& stature, double hazard) {
  if (hazard == 0.0 || stature.sd == 0.0) return std::exp(-hazard / stature.mean);
  constexpr double kWidths = 9.0;
  const double first = std::max(0.0, stature.mean - kWidths * stature.sd);
  const double step =
      first > 0.0 ? stature.sd / 3 : std::clamp(hazard / 64, stature.sd / 1e4, stature.sd / 8);
  const double end = stature.mean + (kWidths + std::sqrt(hazard)) * stature.sd;
  double total = 0.0;
  for (int i = 1; first + i * step < end; ++i) {
    const double s = first + i * step;
    total += std::exp(-0.5 * square((s - stature.mean) / stature.sd) - hazard / s);
  }
  const double above_zero = 0.5 * std::erfc(-stature.mean / stature.sd / std::numbers::sqrt2);
  return total * step / (stature.sd * std::sqrt(2.0 * std::numbers::pi) * above_zero);
}

// The m with (m - mean) m^2 = hazard sd^2, which is the commonest stature of survivors.
double likeliest_stature(const ibm::MeanAndSd& stature, double hazard) {
  const double pull = hazard * square(stature.sd);
  double m = stature.mean + std::cbrt(pull);
  for (double step = 1.0; step > 1e-15 * m; m -= step)
    step = ((m - stature.mean) * m * m - pull) / (m * (3.0 * m - 2.0 * stature.mean));
  return m;
}

double binomial_mass(int trials, double chance, int count) {
  if (count == 0) return std::exp(trials * std::log1p(-chance));
  // The library is slower, but keeps its digits however many the trials.
  if (trials > 100'000) return pdf(boost::math::binomial(trials, chance), count);
  const auto log_factorial = [](int n) { return log_gamma(n + 1.0).value; };
  return std::exp(log_factorial(trials) - log_factorial(count) - log_factorial(trials - count) +
                  count * std::log(chance) + (trials - count) * std::log1p(-chance));
}

// It appends the cohort's row of `arrivals`.
void count_cohort(Population& population, ibm::Shoal& cohort, std::vector<std::int32_t>& tallies) {
  WorldStore& world = population.world;
  const ibm::World view = world.view();
  const ibm::Life life{view, cohort, population.seed, population.replicate};
  const int first_age = std::max(0, world.first_sampled - cohort.recruited);
  const std::size_t row = world.arrivals.size();
  world.arrivals.resize(row + world.life + 1);
  RandomStream stream({population.seed, population.replicate, Purpose::kUncaught},
                      world.calendar + cohort.recruited);
  int uncaught = cohort.count;
  int caught = 0;
  for (int age = first_age; age < world.life; ++age) {
    if (age < life.end_age() && uncaught > 0) {
      const double before = age == first_age ? 1.0 : world.survivorship[age - 1];
      uncaught = binomial_quantile(uncaught, world.survivorship[age] / before, stream.uniform());
      const int arrivals = binomial_quantile(uncaught, life.passage(age).capture, stream.uniform());
      uncaught -= arrivals;
      caught += arrivals;
      tallies[world.cell(ibm::kAlive, life.step(age), age)] += uncaught;
    }
    world.arrivals[row + age + 1] = caught;
  }
  cohort = {.recruited = cohort.recruited,
            .age = first_age,
            .count = caught,
            .arrivals = static_cast<int>(row)};
}

}  // namespace

int binomial_quantile(int trials, double chance, double probability) {
  if (!(chance > 0.0) || trials == 0) return 0;
  if (chance > 0.5) return trials - binomial_quantile(trials, 1.0 - chance, 1.0 - probability);
  // Less lies below this than a draw can resolve.
  constexpr double kWidths = 7.0;
  const double mean = trials * chance;
  int count = static_cast<int>(std::max(0.0, mean - kWidths * std::sqrt(mean * (1.0 - chance))));
  const double odds = chance / (1.0 - chance);
  double mass = binomial_mass(trials, chance, count);
  for (double rest = probability - mass; rest > 0.0 && count < trials; rest -= mass) {
    if (mass < 1e-16 && count > mean) break;
    ++count;
    mass *= odds * (trials - count + 1) / count;
  }
  return count;
}

void allow_bulk(WorldStore& world) {
  double hazard = 0.0;
  for (int age = 0; age < world.life; ++age) {
    world.survivorship.push_back(mean_survival_to(world.stature, hazard));
    world.arrival_stature.push_back(likeliest_stature(world.stature, hazard));
    hazard += world.hazard[0] / world.stature_weight[age];
  }
}

Population first_captures(Population population, std::vector<std::int32_t>& tallies) {
  const auto is_too_large = [](const ibm::Shoal& cohort) {
    return cohort.count >= ibm::Shoal::kMostArrivals;
  };
  if (population.world.survivorship.empty() ||
      std::ranges::any_of(population.cohorts, is_too_large))
    return population;
  for (ibm::Shoal& cohort : population.cohorts) count_cohort(population, cohort, tallies);
  return population;
}

}  // namespace gpufish
