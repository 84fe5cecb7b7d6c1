// What the individual-based simulators need to know about a population and its sampling.
//
// Both simulators are this one world. Time runs in steps, and a fish's age is its number of steps
// since recruitment. Lengths are in mm.
#pragma once

#include <compare>
#include <cstdint>
#include <type_traits>

#include "models/core/number.hpp"

namespace gpufish::ibm {

struct MeanAndSd {
  double mean = 0.0;
  double sd = 0.0;
};

// Where a fish's assigned age comes from when it is tagged. With kLengthClass it gets no age, and
// counts in its length class at tagging for the rest of its life.
enum class Assigning { kTrueAge, kKeyByLength, kKeyByAge, kLengthClass };

// What is counted by step and class.
enum Tally { kAlive, kReleasedUntagged, kMarks, kRecaptures, kTallyCount };

struct Rules {
  static constexpr int kMostClasses = 1000;  // of present length

  int steps = 0;          // tables cover steps 0 to steps - 1
  int first_sampled = 0;  // nothing is counted or caught before it
  int life = 0;           // the most steps that a fish lives
  int calendar = 0;       // step 0 counted from the year 0, so that a cohort keeps its fish

  bool by_length = false;  // whether classes are of present length, and not of age
  int classes = 0;
  double first_edge = 0.0;
  double class_width = 0.0;
  bool by_tag_step = false;

  MeanAndSd start_length;      // gamma; unused if its mean is 0
  MeanAndSd stature;           // normal, cut off at 0
  int selectivity_stride = 0;  // from one step's row to the next, if they differ
  // Capture also rises with length along a logistic curve, if this has a scale.
  double length50 = 0.0;
  double length_scale = 0.0;
  double catchability_log_sd = 0.0;
  double measurement_sd = 0.0;
  double rounding = 0.0;  // added before a length is cut to whole mm
  double smallest_tagged = 0.0;
  double tag_loss = 0.0;  // chance in a step
  double handling_death = 0.0;
  bool removes = false;  // whether World::removal takes its place

  Assigning assigning = Assigning::kTrueAge;
  int key_bits = 0;
  int key_rows = 0;

  // Lengths beyond either end count in the end class.
  GPUFISH_HD int length_class(double length) const {
    const double place = (length - first_edge) / class_width;
    return place > classes - 1.0 ? classes - 1 : static_cast<int>(place > 0.0 ? place : 0.0);
  }
  // `Int` is an int, or a vector of them.
  template <class Int>
  GPUFISH_HD Int cell(const std::type_identity_t<Int>& tally, const Int& step,
                      const Int& which) const {
    return (tally * steps + step) * classes + which;
  }
  // Recaptures by the step of tagging, which must be earlier.
  template <class Int>
  GPUFISH_HD Int tag_cell(const Int& tagged, const Int& step, const Int& which) const {
    return (kTallyCount * steps + (step * (step - 1) >> 1) + tagged) * classes + which;
  }
  GPUFISH_HD int living_cells() const { return cell(kAlive + 1, 0, 0); }  // they come first
  GPUFISH_HD int tally_size() const {
    return by_tag_step ? tag_cell(0, steps, 0) : cell(kTallyCount, 0, 0);
  }
};

struct World : Rules {
  // [age] A fish's length is its start length times the first plus its stature times the second.
  const double* start_weight = nullptr;
  const double* stature_weight = nullptr;
  const double* selectivity = nullptr;  // [age]
  const double* capture = nullptr;      // [step]
  const double* hazard = nullptr;       // [life + step] for a fish 1 mm long
  const std::uint32_t* key = nullptr;   // alias rows, as in resample::FishPlan
  const std::int32_t* tag_bounds = nullptr;
  const double* removal = nullptr;  // as selectivity: the chance that a taggable catch is kept
  const std::int32_t* arrivals = nullptr;
  const double* arrival_stature = nullptr;  // [age] the commonest among those that live to it
};

// Some fish of one cohort, numbered within it.
struct Shoal {
  static constexpr int kMostFish = 1024;
  // An arrival's number is its age times this, plus its place among those of that age.
  static constexpr int kArrivalBits = 23;
  static constexpr int kMostArrivals = 1 << kArrivalBits;

  int recruited = 0;  // the step, which may be before 0
  int age = 0;        // at which their simulation begins
  int first = 0;
  int count = 0;
  // If any have tags already: where World::tag_bounds lists, for each step before sampling, how
  // many fish of the cohort were tagged by its end.
  int tag_bounds = -1;
  // If its fish are only those that are caught, each of which arrives at its first capture: where
  // World::arrivals lists, for each age, how many of the cohort have arrived before it.
  int arrivals = -1;
  // Its fish have this part of the uniform draws that set lifespans. Lower ones live longer.
  float least_luck = 0.0F;
  float luck_range = 1.0F;

  bool is_cohort_of(const Shoal& other) const {
    return recruited == other.recruited && age == other.age && arrivals == other.arrivals;
  }
};

// One capture.
struct Event {
  std::int32_t recruited;
  std::int32_t fish;
  std::int32_t step;
  std::int32_t tagged;  // the step in which it got its present tag, or -1
  std::int32_t length;
  std::int32_t age;   // as assigned
  std::int32_t died;  // 1 if this capture killed it

  auto operator<=>(const Event&) const = default;
};

// Where results go.
struct Sink {
  std::int32_t* tallies = nullptr;
  Event* events = nullptr;  // null if they are not wanted
  std::int32_t* event_count = nullptr;
};

}  // namespace gpufish::ibm
