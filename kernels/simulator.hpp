// The individual-based simulators on each back end.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/tables.hpp"
#include "models/ibm/bulk.hpp"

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
  // If it is set, a device may make these tables itself, and return only the tallies of the living.
  const TableStore* tables = nullptr;
  // Otherwise Harvest::fish_steps leaves out fish that are sure to die before the sampling.
  bool counts_every_step = false;

  std::int64_t fish() const {
    std::int64_t total = 0;
    for (const ibm::Shoal& cohort : cohorts) total += cohort.count;
    return total;
  }
  // Whether a card can count its uncaught fish in bulk (models/ibm/bulk.hpp), and has still to.
  bool is_counted_on_card() const {
    return !world.survivorship.empty() && world.arrivals.empty() &&
           std::ranges::all_of(cohorts, [](const ibm::Shoal& cohort) {
             return cohort.count <= ibm::BinomialMass::kMostTrials;
           });
  }
};

struct Harvest {
  std::vector<std::int32_t> tallies;  // as ibm::Rules lays them out
  std::vector<ibm::Event> events;     // in no particular order
  std::int64_t fish_steps = 0;
  // If a device has made the population's tables: a copy of them, and where they are. The tallies
  // are then only those of the living.
  std::vector<double> made_tables;
  DeviceRow on_device = nullptr;
  std::optional<CohortSizes> cohorts;  // if it has sized them too

  std::vector<double> tables(const TableStore& store) const {
    return on_device ? made_tables : make_tables(store, tallies);
  }
  bool operator==(const Harvest&) const = default;
};

// On a back end of the host. It adds those shoals to the harvest, whose tallies must have their
// size.
void simulate_shoals(Backend backend, const Population& population,
                     std::span<const ibm::Shoal> shoals, bool keeps_events, Harvest& harvest);

std::vector<Harvest> simulate_on_card(std::span<const Population> populations, bool keeps_events);

}  // namespace gpufish
