#include "host/simulation/population.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/simulation/bulk.hpp"
#include "kernels/card.hpp"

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

// The part's tallies may stop short of the whole's.
void merge(const Harvest& part, Harvest& whole) {
  std::ranges::transform(part.tallies, whole.tallies, whole.tallies.begin(), std::plus{});
  whole.events.insert(whole.events.end(), part.events.begin(), part.events.end());
  whole.fish_steps += part.fish_steps;
}

void check_size(const Population& population, bool keeps_events) {
  const std::int64_t most = keeps_events ? limits::kRecordedFish : limits::kFish;
  if (population.fish() <= most) return;
  throw InputError(fmt::format("--recruits: {} fish are over the limit of {}{}", population.fish(),
                               most,
                               keeps_events ? " for capture records; tables allow more" : ""));
}

Harvest simulate_on_host(const Population& all, bool keeps_events, const Machine& machine) {
  constexpr int kAtOnce = 32;
  Harvest whole{std::vector<std::int32_t>(all.world.tally_size())};
  const Population population = first_captures(all, whole.tallies);
  check_size(population, keeps_events);
  const std::vector<ibm::Shoal> shoals = shoals_of(population);
  const auto count = static_cast<int>(shoals.size());
  std::mutex merging;
  TaskQueue queue(count, machine);
  queue.run(std::min(machine.threads, 1 + count / kAtOnce), [&] {
    Harvest part{std::vector<std::int32_t>(population.world.tally_size())};
    for (auto range = queue.take(kAtOnce); range.count > 0; range = queue.take(kAtOnce)) {
      simulate_shoals(machine.backend, population,
                      std::span(shoals).subspan(range.first, range.count), keeps_events, part);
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
  // The host counts the uncaught fish of cohorts that are too large for the card's binomial.
  const auto is_counted_here = [](const Population& each) {
    return !each.world.survivorship.empty() && !each.is_counted_on_card();
  };
  std::vector<Population> followed;
  std::vector<Harvest> uncaught(populations.size());
  if (std::ranges::any_of(populations, is_counted_here)) {
    followed.assign(populations.begin(), populations.end());
    for_each_task(static_cast<int>(followed.size()), {.threads = machine.threads}, [&](int i) {
      if (!is_counted_here(followed[i])) return;
      uncaught[i].tallies.resize(followed[i].world.living_cells());
      followed[i] = first_captures(std::move(followed[i]), uncaught[i].tallies);
    });
    populations = followed;
  }
  for (const Population& each : populations) {
    if (!each.is_counted_on_card()) check_size(each, keeps_events);
  }
  std::vector<Harvest> harvests = machine.card != nullptr
                                      ? machine.card->simulate(populations, keeps_events)
                                      : simulate_on_card(populations, keeps_events);
  share_out(harvests.size(), keeps_events ? 1 : harvests.size(), machine,
            [&](std::size_t first, std::size_t end) {
              for (std::size_t i = first; i < end; ++i) {
                merge(uncaught[i], harvests[i]);
                std::ranges::sort(harvests[i].events);
              }
            });
  return harvests;
}

}  // namespace

std::vector<Harvest> simulate(std::span<const Population> populations, bool keeps_events,
                              const Machine& machine) {
  std::vector<Harvest> harvests;
  machine.with_room([&](const Machine& able) {
    if (able.backend == Backend::kCuda) {
      harvests = simulate_together(populations, keeps_events, able);
      return;
    }
    for (const Population& each : populations)
      harvests.push_back(simulate_on_host(each, keeps_events, able));
  });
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
