#include "host/simulation/population.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/simulation/bulk.hpp"

namespace gpufish {
namespace {

std::vector<ibm::Shoal> shoals_of(const Population& population) {
  std::vector<ibm::Shoal> shoals;
  for (const ibm::Shoal& cohort : population.cohorts) {
    for (ibm::Shoal part = cohort; part.first < cohort.count; part.first += ibm::Shoal::kMostFish) {
      part.count = std::min(ibm::Shoal::kMostFish, cohort.count - part.first);
      shoals.push_back(part);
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

// At most 2^31 captures can so come of one launch.
constexpr int kShoalsInLaunch = 2048;

void check_size(const Population& population, bool keeps_events) {
  const std::int64_t most = keeps_events ? limits::kRecordedFish : limits::kFish;
  if (population.fish() <= most) return;
  throw InputError(fmt::format("--recruits: {} fish are over the limit of {}{}", population.fish(),
                               most,
                               keeps_events ? " for capture records; tables allow more" : ""));
}

Harvest simulate_in_parts(const Population& population, bool keeps_events, const Machine& machine) {
  const std::vector<ibm::Shoal> shoals = shoals_of(population);
  const int at_once = machine.backend == Backend::kCuda ? kShoalsInLaunch : 32;
  const auto count = static_cast<int>(shoals.size());
  Harvest whole;
  std::mutex merging;
  TaskQueue queue(count, machine);
  queue.run(std::min(machine.threads, 1 + count / at_once), [&] {
    Harvest part{std::vector<std::int32_t>(population.world.tally_size())};
    for (auto range = queue.take(at_once); range.count > 0; range = queue.take(at_once)) {
      const Voyage voyage{population.world, std::span(shoals).subspan(range.first, range.count),
                          population.seed, population.replicate, keeps_events};
      simulate_shoals(machine.backend, {&voyage, 1}, {&part, 1});
      queue.finished(range.count);
    }
    const std::lock_guard lock(merging);
    merge(part, whole);
  });
  std::ranges::sort(whole.events);
  return whole;
}

std::vector<Harvest> simulate_together(std::span<const Population> populations, bool keeps_events,
                                       const Machine& machine) {
  std::vector<Harvest> harvests;
  std::vector<std::vector<ibm::Shoal>> shoals;
  std::vector<Voyage> voyages;
  for (const Population& each : populations) {
    harvests.push_back({std::vector<std::int32_t>(each.world.tally_size())});
    voyages.push_back({each.world, shoals.emplace_back(shoals_of(each)), each.seed, each.replicate,
                       keeps_events, each.tables});
  }
  simulate_shoals(machine.backend, voyages, harvests);
  for (Harvest& each : harvests) std::ranges::sort(each.events);
  return harvests;
}

std::vector<Harvest> simulate_each_fish(std::span<const Population> populations, bool keeps_events,
                                        const Machine& machine) {
  const std::int64_t most_fish =
      machine.backend == Backend::kCuda ? kShoalsInLaunch * ibm::Shoal::kMostFish : 0;
  for (const Population& each : populations) check_size(each, keeps_events);
  std::vector<Harvest> harvests;
  while (!populations.empty()) {
    std::size_t count = 1;
    for (std::int64_t fish = populations[0].fish();
         count < populations.size() && (fish += populations[count].fish()) < most_fish;)
      ++count;
    machine.with_room([&](const Machine& able) {
      if (count == 1)
        return harvests.push_back(simulate_in_parts(populations[0], keeps_events, able));
      std::ranges::move(simulate_together(populations.first(count), keeps_events, able),
                        std::back_inserter(harvests));
    });
    populations = populations.subspan(count);
  }
  return harvests;
}

}  // namespace

std::vector<Harvest> simulate(std::span<const Population> populations, bool keeps_events,
                              const Machine& machine) {
  std::vector<Population> followed;
  std::vector<Harvest> uncaught;
  for (const Population& each : populations) {
    uncaught.push_back({std::vector<std::int32_t>(each.world.tally_size())});
    followed.push_back(first_captures(each, uncaught.back().tallies));
  }
  std::vector<Harvest> harvests = simulate_each_fish(followed, keeps_events, machine);
  for (std::size_t i = 0; i < harvests.size(); ++i) merge(uncaught[i], harvests[i]);
  return harvests;
}

Harvest simulate(const Population& population, bool keeps_events, const Machine& machine) {
  return std::move(simulate(std::span(&population, 1), keeps_events, machine)[0]);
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
