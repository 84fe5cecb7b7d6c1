#include "host/families/asmr/fitted_world.hpp"

#include <algorithm>
#include <numeric>

#include "host/families/asmr/age_world.hpp"
#include "host/input/limits.hpp"
#include "host/maths/statistics.hpp"
#include "host/simulation/bulk.hpp"
#include "models/asmr/removals.hpp"
#include "models/core/random.hpp"

namespace gpufish::asmr {
namespace {

constexpr int kCorrectingRounds = 3;
// A small population is enlarged for those rounds, so that they follow its bias and not its noise.
constexpr double kPilotFish = 4e5;
constexpr double kLargestEnlargement = 20.0;
// Correcting also sharpens the noise of the real data, which in a small study outweighs the
// distortion. A study with this many recaptures so takes half of the correction.
constexpr double kRecapturesForHalf = 1500.0;

double total_recruits(const FittedWorld& world) {
  return std::accumulate(world.recruits.begin(), world.recruits.end(), 0.0);
}

// No round changes a figure by more than twofold.
void move_towards(const std::vector<double>& wanted, const std::vector<double>& found,
                  std::vector<double>& factors) {
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (found[i] > 0.0) factors[i] *= std::clamp(wanted[i] / found[i], 0.5, 2.0);
  }
}

}  // namespace

bool FittedWorld::can_be_simulated() const {
  return !recruits.empty() && total_recruits(*this) < 0.25 * limits::kFish;
}

void FittedWorld::scale(const FittedWorld& factors) {
  std::ranges::transform(recruits, factors.recruits, recruits.begin(), std::multiplies{});
  std::ranges::transform(capture, factors.capture, capture.begin(), std::multiplies{});
}

FittedWorld WorldMaker::estimate(std::span<const double> data, double mortality,
                                 const std::optional<CohortSizes>& found) const {
  const AgeShares shares = ageing_.shares(mortality);
  FittedWorld world{found ? found->recruits : size_cohorts(grid_, data, shares).recruits};
  if (!world.recruits.empty())
    world.capture = capture_probabilities(grid_, data, shares, world.recruits);
  if (grid_.has_removals) world.removal = shares_removed(grid_, data);
  return world;
}

FittedWorld WorldMaker::corrections(std::span<const double> data, double mortality,
                                    std::uint64_t seed, const Machine& machine) const {
  FittedWorld factors{std::vector(grid_.cohorts(), 1.0), std::vector(grid_.cells(), 1.0)};
  const auto again = data.subspan(grid_.recaptures(0, 0), grid_.cells());
  const double recaptures = std::accumulate(again.begin(), again.end(), 0.0);
  const double share = recaptures / (recaptures + kRecapturesForHalf);
  if (share < 0.1) return factors;
  const FittedWorld observed = estimate(data, mortality);
  for (int round = 0; round < kCorrectingRounds; ++round) {
    FittedWorld world = observed;
    world.scale(factors);
    if (!world.can_be_simulated()) break;
    const double enlargement =
        std::clamp(kPilotFish / total_recruits(world), 1.0, kLargestEnlargement);
    for (double& recruits : world.recruits) recruits *= enlargement;
    Population pilot = population(world, mortality);
    pilot.seed = seed;
    pilot.replicate = limits::kReplicates;  // past those of any run
    std::vector<double> simulated =
        sampler_.tables(pilot, simulate(pilot, sampler_.needs_events(), machine), false);
    for (double& count : simulated) count /= enlargement;
    const FittedWorld found = estimate(simulated, mortality);
    move_towards(observed.recruits, found.recruits, factors.recruits);
    move_towards(observed.capture, found.capture, factors.capture);
  }
  for (std::vector<double>* list : {&factors.recruits, &factors.capture}) {
    for (double& factor : *list) factor = std::pow(factor, share);
  }
  return factors;
}

double WorldMaker::recruitment_sd(const FittedWorld& world, std::span<const double> data) const {
  constexpr double kLargest = 0.8;
  // Lengths smooth the estimates, so the real year classes vary by at least this much more.
  constexpr double kHidden = 0.15;
  // Those that were young during the study, and have since been sampled.
  std::vector<double> years;
  std::vector<double> logs;
  std::vector<double> noises;
  for (int year = -2; year < grid_.years - 2; ++year) {
    double marks = 1.0;
    for (int t = std::max(year, 0); t < std::min(grid_.years, year + grid_.ages); ++t)
      marks += data[grid_.marks(t, t - year)];
    years.push_back(year);
    logs.push_back(std::log(world.recruits[grid_.cohort(year, 0)]));
    noises.push_back(1.0 / marks);
  }
  const double n = grid_.years;
  if (n < 3.0) return kHidden;
  const double about_trend =
      (variance_of(logs) - std::pow(covariance_of(years, logs), 2) / variance_of(years)) *
      (n - 1.0) / (n - 2.0);
  return std::min(kLargest,
                  std::sqrt(std::max(0.0, about_trend - mean_of(noises)) + kHidden * kHidden));
}

void vary_year_classes(double log_sd, Population& population) {
  for (ibm::Shoal& cohort : population.cohorts) {
    const auto item = static_cast<std::uint32_t>(population.world.calendar + cohort.recruited);
    const double normal =
        RandomStream({population.seed, population.replicate, Purpose::kEnvironment}, item).normal();
    const double count = cohort.count * std::exp(log_sd * (normal - 0.5 * log_sd));
    cohort.count = static_cast<int>(std::llround(std::min<double>(count, limits::kFish)));
  }
}

Population WorldMaker::population(const FittedWorld& fitted, double mortality) const {
  Population result{{sampler_.layout()}};
  WorldStore& world = result.world;
  set_fish(ageing_, ageing_.length_cv(), world);
  world.life = grid_.ages;
  // Clear of the cohorts of any simulated data that are being fitted with the same seed.
  world.calendar = 500'000;
  world.measurement_sd = ageing_.measurement_sd();
  world.hazard.assign(world.life + world.steps, mortality * ageing_.biology().linf);
  world.capture.assign(grid_.years, 1.0);
  world.selectivity_stride = grid_.ages;
  world.selectivity = fitted.capture;
  world.removes = !fitted.removal.empty();
  world.removal = fitted.removal;
  allow_bulk(world);
  for (int year = 1 - grid_.ages; year < grid_.years; ++year) {
    const double recruits = fitted.recruits[grid_.cohort(year, 0)];
    result.cohorts.push_back(
        {.recruited = year, .count = static_cast<int>(std::llround(recruits))});
  }
  return result;
}

}  // namespace gpufish::asmr
