#include "host/simulation/bulk.hpp"

#include <boost/math/distributions/binomial.hpp>

#include <algorithm>
#include <numbers>

#include "models/ibm/bulk.hpp"
#include "models/ibm/lanes.hpp"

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

// The library is slower, but keeps its digits however many the trials.
double binomial_mass(int trials, double chance, int count) {
  return count == 0 || trials <= ibm::BinomialMass::kMostTrials
             ? ibm::BinomialMass{}(trials, chance, count)
             : pdf(boost::math::binomial(trials, chance), count);
}

// The hazard that the largest possible fish of a cohort would meet before the sampling.
double least_hazard(const WorldStore& world, const ibm::Shoal& cohort) {
  const double stature = world.stature.mean + ibm::kLargestNormal * world.stature.sd;
  const ibm::MeanAndSd& start = world.start_length;
  // As in gamma_attempt, whose scale is at most that of a shape of 1.
  const double root =
      start.sd > 0.0 ? 1.0 + ibm::kLargestNormal * start.sd / (2.4 * start.mean) : 1.0;
  double hazard = 0.0;
  for (int age = 0; age < std::min(world.life, world.first_sampled - cohort.recruited); ++age) {
    hazard += world.hazard[world.life + cohort.recruited + age] /
              (stature * world.stature_weight[age] +
               start.mean * root * root * root * world.start_weight[age]);
  }
  return 0.999 * hazard;  // clear of rounding
}

}  // namespace

int binomial_quantile(int trials, double chance, double probability) {
  return ibm::binomial_quantile(binomial_mass, trials, chance, probability);
}

void allow_bulk(WorldStore& world) {
  double hazard = 0.0;
  for (int age = 0; age < world.life; ++age) {
    world.survivorship.push_back(mean_survival_to(world.stature, hazard));
    world.arrival_stature.push_back(likeliest_stature(world.stature, hazard));
    hazard += world.hazard[0] / world.stature_weight[age];
  }
}

void set_apart_the_doomed(Population& population) {
  const WorldStore& world = population.world;
  for (std::size_t c = 0, count = population.cohorts.size(); c < count; ++c) {
    ibm::Shoal& hopeful = population.cohorts[c];
    if (hopeful.age > 0 || hopeful.tag_bounds >= 0) continue;
    const auto share = static_cast<float>(std::exp(-least_hazard(world, hopeful)));
    if (share > 0.9F) continue;
    ibm::Shoal doomed = hopeful;
    RandomStream stream({population.seed, population.replicate, Purpose::kUncaught},
                        world.calendar + hopeful.recruited);
    doomed.first = hopeful.count = binomial_quantile(hopeful.count, share, stream.uniform());
    doomed.count -= hopeful.count;
    doomed.least_luck = hopeful.luck_range = share;
    doomed.luck_range = 1.0F - share;
    if (population.counts_every_step) population.cohorts.push_back(doomed);
  }
}

Population first_captures(Population population, std::vector<std::int32_t>& tallies) {
  const auto is_too_large = [](const ibm::Shoal& cohort) {
    return cohort.count >= ibm::Shoal::kMostArrivals;
  };
  if (population.world.survivorship.empty() ||
      std::ranges::any_of(population.cohorts, is_too_large))
    return population;
  WorldStore& world = population.world;
  world.arrivals.resize(population.cohorts.size() * (world.life + 1));
  const ibm::World view = world.view();
  int place = 0;
  for (ibm::Shoal& cohort : population.cohorts) {
    cohort = ibm::count_cohort(binomial_mass, {view, cohort, population.seed, population.replicate},
                               world.survivorship.data(), world.arrivals.data(), place,
                               [&](int cell, int fish) { tallies[cell] += fish; });
    place += world.life + 1;
  }
  return population;
}

}  // namespace gpufish
