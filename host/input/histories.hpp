// From capture records to one history for each tagged fish.
#pragma once

#include <span>
#include <vector>

#include "host/input/options.hpp"
#include "host/input/records.hpp"

namespace gpufish {

struct TaggingRules {
  double min_length = kUsualMinLength;  // mm
  int first_month = 4;                  // of the model year
  std::optional<int> first_age;         // for a model that takes known ages
  bool has_lengths = true;              // if not, every fish counts, and is marked at a length of 0
  bool is_start_assumed = false;
};

TaggingRules read_rules(Options& options);
// For a model that can do without lengths.
TaggingRules read_rules_for(const TextFile& file, Options& options);

struct TaggedFish {
  double length;  // at marking, mm
  int year;       // of marking, counted from the first
  int later_begin;
  int later_end;
  int age = -1;                 // at marking, if a simulator assigned one
  std::int16_t known_age = -1;  // at marking, counted from the first age, if the records give it
  bool removed = false;         // in the last year in which it was seen
  bool retagged = false;        // at marking, it was seen to have lost a tag that cannot be traced
  int line = 0;                 // of its marking
};

// A fish as it was at a later capture.
struct Sighting {
  float length;   // mm; NaN if not measured
  float liberty;  // years since marking
  bool retagged = false;

  bool shows_growth() const { return liberty >= 0.5F && !std::isnan(length); }
};

// With fewer remeasured fish, growth cannot be told from mortality and selectivity.
inline constexpr int kFewestRemeasured = 15;

struct Histories {
  int first_year = 0;
  int years = 0;
  // Sorted by length, year and history. A fish's place decides its random numbers, and so these
  // depend on neither the order of the rows nor the tags.
  std::vector<TaggedFish> fish;
  std::vector<int> later_years;
  std::vector<Sighting> later_sightings;  // beside those; empty for simulated fish

  // The years in which it was seen again.
  std::span<const int> later(const TaggedFish& one) const {
    return std::span(later_years).subspan(one.later_begin, one.later_end - one.later_begin);
  }
  std::span<const Sighting> sightings(const TaggedFish& one) const {
    return std::span(later_sightings).subspan(one.later_begin, one.later_end - one.later_begin);
  }
  int last_seen(const TaggedFish& one) const {
    return later(one).empty() ? one.year : later(one).back();
  }
  int removals() const;
  int known_ages() const;
  int retaggings() const;
  int remeasured() const;  // fish with a sighting that shows growth
  void sort();
};

// Captures that count neither as a mark nor as a recapture.
struct Uncounted {
  int too_small = 0;
  int too_young = 0;
  int too_late = 0;
  int same_year = 0;
  std::vector<LeftOut> unusable;
};

// Captures are numbered by `fish` from 0 to `fish_count` - 1, and `facts`, if any, are by fish.
Histories histories_of(std::span<const Capture> captures, int fish_count, const TaggingRules& rules,
                       int first_year, int last_year, Uncounted& uncounted,
                       std::span<const FishFacts> facts = {});

}  // namespace gpufish
