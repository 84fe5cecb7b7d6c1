// The individual-based simulators on each back end.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "kernels/backend.hpp"
#include "models/ibm/world.hpp"

namespace gpufish {

// Owns the arrays behind an ibm::World, which says what each holds.
struct WorldStore : ibm::Rules {
  std::vector<double> start_weight;
  std::vector<double> stature_weight;
  std::vector<double> selectivity;
  std::vector<double> capture;
  std::vector<double> hazard;
  std::vector<std::uint32_t> key;
  std::vector<std::int32_t> tag_bounds;
  std::vector<double> removal;
  std::vector<std::int32_t> arrivals;
  std::vector<double> arrival_stature;
  std::vector<double> survivorship;  // [age] if the fish that are never caught are counted in bulk

  // `place` takes each array and returns where the world should find it.
  template <class Place>
  ibm::World view(Place&& place) const {
    return {static_cast<const ibm::Rules&>(*this),
            place(start_weight),
            place(stature_weight),
            place(selectivity),
            place(capture),
            place(hazard),
            place(key),
            place(tag_bounds),
            place(removal),
            place(arrivals),
            place(arrival_stature)};
  }
  ibm::World view() const {
    return view([](const auto& array) { return array.data(); });
  }
};

struct Population {
  WorldStore world;
  std::vector<ibm::Shoal> cohorts;  // of any size
  std::uint64_t seed = 0;
  std::uint32_t replicate = 0;

  std::int64_t fish() const {
    std::int64_t total = 0;
    for (const ibm::Shoal& cohort : cohorts) total += cohort.count;
    return total;
  }
};

struct Harvest {
  std::vector<std::int32_t> tallies;  // as ibm::Rules lays them out
  std::vector<ibm::Event> events;     // in no particular order
  std::int64_t fish_steps = 0;

  bool operator==(const Harvest&) const = default;
};

struct Voyage {
  const WorldStore& world;
  std::span<const ibm::Shoal> shoals;
  std::uint64_t seed;
  std::uint32_t replicate;
  bool keeps_events;
};

// Adds to each voyage's harvest, whose tallies must have their size. Several threads may call it at
// once, each with harvests of its own.
void simulate_shoals(Backend backend, std::span<const Voyage> voyages, std::span<Harvest> harvests);

}  // namespace gpufish
