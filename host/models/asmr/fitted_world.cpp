#include "host/models/asmr/fitted_world.hpp"

#include <algorithm>
#include <numeric>

#include "host/input/limits.hpp"
#include "host/models/asmr/age_world.hpp"

namespace gpufish::asmr {
namespace {

constexpr int kCorrectingRounds = 3;
// A small population is enlarged for those rounds, so that they follow its bias and not its noise.
constexpr double kPilotFish = 4e5;
constexpr double kLargestEnlargement = 20.0;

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
  return !recruits.empty() && total_recruits(*this) < 0.5 * limits::kFish;
}

void FittedWorld::scale(const FittedWorld& factors) {
  std::ranges::transform(recruits, factors.recruits, recruits.begin(), std::multiplies{});
  std::ranges::transform(capture, factors.capture, capture.begin(), std::multiplies{});
}

FittedWorld WorldMaker::estimate(std::span<const double> data, double mortality) const {
  const AgeShares shares = ageing_.shares(mortality);
  FittedWorld world{size_cohorts(grid_, data, shares).recruits};
  if (!world.recruits.empty())
    world.capture = capture_probabilities(grid_, data, shares, world.recruits);
  return world;
}

FittedWorld WorldMaker::corrections(const FittedWorld& observed, double mortality,
                                    std::uint64_t seed, const Machine& machine) const {
  FittedWorld factors{std::vector(grid_.cohorts(), 1.0), std::vector(grid_.cells(), 1.0)};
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
    std::vector<double> data = expected_.tables(simulate(pilot, false, machine).tallies, false);
    for (double& count : data) count /= enlargement;
    const FittedWorld found = estimate(data, mortality);
    move_towards(observed.recruits, found.recruits, factors.recruits);
    move_towards(observed.capture, found.capture, factors.capture);
  }
  return factors;
}

Population WorldMaker::population(const FittedWorld& fitted, double mortality) const {
  Population result{{expected_.layout()}};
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
  for (int year = 1 - grid_.ages; year < grid_.years; ++year) {
    const double recruits = fitted.recruits[grid_.cohort(year, 0)];
    result.cohorts.push_back(
        {.recruited = year, .count = static_cast<int>(std::llround(recruits))});
  }
  return result;
}

}  // namespace gpufish::asmr
