#include "host/simulation/population.hpp"

#include <fmt/format.h>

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
    const int end = cohort.first + cohort.count;
    for (ibm::Shoal part = cohort; part.first < end; part.first += part.count) {
      part.count = std::min(ibm::Shoal::kMostFish, end - part.first);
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

Population those_to_follow(const Population& all, bool keeps_events, Harvest& uncaught) {
  Population followed = first_captures(all, uncaught.tallies);
  check_size(followed, keeps_events);
  if (followed.world.arrivals.empty()) set_apart_the_doomed(followed);
  return followed;
}

Harvest simulate_on_host(const Population& all, bool keeps_events, const Machine& machine) {
  constexpr int kAtOnce = 32;
  Harvest whole{std::vector<std::int32_t>(all.world.tally_size())};
  const Population population = those_to_follow(all, keeps_events, whole);
  const std::vector<ibm::Shoal> shoals = shoals_of(population);
  const auto count = static_cast<int>(shoals.size());
  std::mutex merging;
  TaskQueue queue(count, machine);
  const auto take_shoals = [&](Harvest& harvest) {
    for (auto range = queue.take(kAtOnce); range.count > 0; range = queue.take(kAtOnce)) {
      simulate_shoals(machine.backend, population,
                      std::span(shoals).subspan(range.first, range.count), keeps_events, harvest);
      queue.finished(range.count);
    }
  };
  const int threads = std::min(machine.threads, 1 + count / kAtOnce);
  queue.run(threads, [&] {
    if (threads == 1) return take_shoals(whole);
    Harvest part{std::vector<std::int32_t>(population.world.tally_size())};
    take_shoals(part);
    const std::lock_guard lock(merging);
    merge(part, whole);
  });
  std::ranges::sort(whole.events);
  return whole;
}

std::vector<Harvest> simulate_together(std::span<const Population> populations, bool keeps_events,
                                       const Machine& machine) {
  // The host sets apart the doomed, and counts cohorts that are too large for the card's binomial.
  std::vector<Population> followed;
  std::vector<Harvest> uncaught(populations.size());
  if (!std::ranges::all_of(populations, &Population::is_counted_on_card)) {
    followed.resize(populations.size());
    for_each_task(static_cast<int>(followed.size()), {.threads = machine.threads}, [&](int i) {
      const Population& all = populations[i];
      if (!all.world.survivorship.empty()) uncaught[i].tallies.resize(all.world.living_cells());
      followed[i] =
          all.is_counted_on_card() ? all : those_to_follow(all, keeps_events, uncaught[i]);
    });
    populations = followed;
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
