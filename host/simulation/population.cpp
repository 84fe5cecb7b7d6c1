#include "host/simulation/population.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"

namespace gpufish {
namespace {

std::vector<ibm::Shoal> shoals_of(const Population& population) {
  std::vector<ibm::Shoal> shoals;
  for (const ibm::Shoal& cohort : population.cohorts) {
    for (int first = 0; first < cohort.count; first += ibm::Shoal::kMostFish) {
      shoals.push_back({cohort.recruited, cohort.age, first,
                        std::min(ibm::Shoal::kMostFish, cohort.count - first), cohort.tag_bounds});
    }
  }
  return shoals;
}

void merge(Harvest& part, Harvest& whole) {
  if (whole.tallies.empty()) return std::swap(part, whole);
  std::ranges::transform(whole.tallies, part.tallies, whole.tallies.begin(), std::plus{});
  whole.events.insert(whole.events.end(), part.events.begin(), part.events.end());
  whole.fish_steps += part.fish_steps;
}

}  // namespace

std::int64_t Population::fish() const {
  std::int64_t total = 0;
  for (const ibm::Shoal& cohort : cohorts) total += cohort.count;
  return total;
}

Harvest simulate(const Population& population, bool keeps_events, const Machine& machine) {
  const std::int64_t most = keeps_events ? limits::kRecordedFish : limits::kFish;
  if (population.fish() > most) {
    throw InputError(fmt::format("--recruits: {} fish are over the limit of {}{}",
                                 population.fish(), most,
                                 keeps_events ? " for capture records; tables allow more" : ""));
  }
  const std::vector<ibm::Shoal> shoals = shoals_of(population);
  // At most 2^31 captures can so come of one launch.
  const int at_once = machine.backend == Backend::kCuda ? 2048 : 32;
  const auto count = static_cast<int>(shoals.size());
  Harvest whole;
  std::mutex merging;
  TaskQueue queue(count, machine);
  queue.run(std::min(machine.threads, 1 + count / at_once), [&] {
    Harvest part{std::vector<std::int32_t>(population.world.tally_size())};
    for (auto range = queue.take(at_once); range.count > 0; range = queue.take(at_once)) {
      simulate_shoals(machine.backend,
                      {population.world, std::span(shoals).subspan(range.first, range.count),
                       population.seed, population.replicate, keeps_events},
                      part);
      queue.finished(range.count);
    }
    const std::lock_guard lock(merging);
    merge(part, whole);
  });
  std::ranges::sort(whole.events);
  return whole;
}

// A fish's draws do not depend on how it is counted.
std::vector<int> count_at_least(double length, Population population, const Machine& machine) {
  WorldStore& world = population.world;
  world.by_length = true;
  world.by_tag_step = false;
  world.classes = 2;
  world.class_width = 1.0;
  world.first_edge = length - world.rounding - world.class_width;
  const Harvest harvest = simulate(population, false, machine);
  std::vector<int> counts(world.steps);
  for (int step = 0; step < world.steps; ++step)
    counts[step] = harvest.tallies[world.cell(ibm::kAlive, step, 1)];
  return counts;
}

bool matches_reference(Population population, Backend backend) {
  for (ibm::Shoal& cohort : population.cohorts)
    cohort.count = std::min(cohort.count, ibm::Shoal::kMostFish + 1);
  return simulate(population, true, {backend}) == simulate(population, true, {Backend::kReference});
}

}  // namespace gpufish
