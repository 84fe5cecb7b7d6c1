// The simulators on the device: a block for each shoal, and a thread for a fish at a time.
#pragma once

#include <numeric>

#include "kernels/cuda/buffers.hpp"
#include "kernels/simulator.hpp"
#include "models/ibm/fish.hpp"

namespace gpufish::cuda {

struct LiveBody {
  static constexpr int kThreads = 128;
  ibm::World world;
  const ibm::Shoal* shoals;
  std::uint64_t seed;
  std::uint32_t replicate;
  ibm::Sink sink;
  std::int32_t* fish_steps;  // by shoal

  template <class Team>
  GPUFISH_HD void operator()(const Team& team) const {
    const int steps = ibm::live_shoal(team, {world, shoals[team.index()], seed, replicate}, sink);
    team.once([&] { fish_steps[team.index()] = steps; });
  }
};

template <class Launcher>
void simulate_with(const Voyage& voyage, Harvest& harvest) {
  if (voyage.shoals.empty()) return;
  Uploads uploads;
  Buffer<ibm::Shoal> shoals;
  Buffer<std::int32_t> tallies;
  Buffer<std::int32_t> fish_steps;
  Buffer<std::int32_t> event_count;
  Buffer<ibm::Event> events;
  LiveBody body{voyage.world.view(uploads),
                shoals.upload(voyage.shoals),
                voyage.seed,
                voyage.replicate,
                {},
                fish_steps.reserve(voyage.shoals.size())};

  // The number of captures is not known until they have been made. A second launch has the same
  // fish, and so room enough.
  std::vector<std::int32_t> count{
      voyage.keeps_events ? static_cast<int>(voyage.shoals.size()) * ibm::Shoal::kMostFish / 2 : 0};
  do {
    body.sink = {tallies.upload(harvest.tallies),
                 voyage.keeps_events ? events.reserve(count[0]) : nullptr,
                 event_count.upload(std::vector<std::int32_t>{0}), count[0]};
    Launcher::launch(body, static_cast<int>(voyage.shoals.size()), 0);
    event_count.download(count);
  } while (count[0] > body.sink.capacity);

  tallies.download(harvest.tallies);
  harvest.events.resize(harvest.events.size() + count[0]);
  events.download(std::span(harvest.events).last(count[0]));
  std::vector<std::int32_t> steps(voyage.shoals.size());
  fish_steps.download(steps);
  harvest.fish_steps = std::accumulate(steps.begin(), steps.end(), harvest.fish_steps);
}

}  // namespace gpufish::cuda
