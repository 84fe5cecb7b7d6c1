// The data and the form of the integrated model. Years, ages and classes count from 0, and lengths
// are in mm.
#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "models/tape/array.hpp"

namespace gpufish::integrated {

// A chance that is 0, given, or estimated.
struct Chance {
  double value = 0.0;
  bool estimated = false;

  bool is_on() const { return estimated || value > 0.0; }
};

// What a yearly quantity depends on, besides size.
struct Yearly {
  bool deviates = true;
  double sd = 0.0;  // of its log about the covariates' line
  bool sd_is_given = false;
  std::map<std::string, std::vector<double>> covariates;  // by year, with mean 0 and sd 1
};

struct Form {
  Yearly recruitment{true, 0.7};
  Yearly capture{true, 0.5};
  Yearly mortality{false, 0.3};
  bool catchability_varies = false;
  Chance tag_loss;  // in a year
  Chance handling_death;
  std::optional<double> growth_t0;
  double c_hat = 1.0;  // the recaptures vary this much more than independent fish would
  bool c_hat_is_given = false;
  double marks_weight = 1.0;  // under 1 where neighbouring length classes miss together
  bool marks_weight_is_given = false;
};

// The fish of one class that were released in one year: a row of the m-array.
struct Release {
  int year = 0;
  int size = 0;
  bool recaptured = false;  // told from new marks only where catchability varies
  double released = 0.0;
  std::vector<double> next_seen;  // one year later, two years later, and so on
};

// How much the fish that were marked in one class had grown, at their recaptures so much later.
struct Increments {
  int size = 0;
  int lag = 0;
  double count = 0.0;
  double mean = 0.0;
  double squares = 0.0;  // about the mean
};

// The classes whose fish were all tagged if caught, in one year. The others' marks are not fitted.
struct Slot {
  int first = 0;
  int end = 0;

  bool holds(int size) const { return size >= first && size < end; }
};

// Rough values, from which the search starts and about which the weak priors lie.
struct Pilot {
  double linf = 0.0;
  double growth_k = 0.0;
  double mortality = 0.0;
  double first_length = 0.0;  // at the model's first age
  double measurement_sd = 0.0;
  double abundance = 0.0;
  double large_length = 0.0;  // that one new mark in a hundred exceeds
};

struct Data {
  int first_year = 0;
  int ages = 0;                  // the last is a plus group
  std::optional<int> first_age;  // in years, if anything anchors the ages
  std::vector<double> edges;     // of the length classes
  std::vector<double> lengths;   // the mean of each one's catch
  std::optional<int> first_adult_class;

  // By year and class.
  Array<double> marks;
  Array<double> caught;  // with recaptures and retagged fish
  // By year.
  std::vector<Slot> slots;
  std::vector<double> retagged;        // fish that were seen to have lost a tag
  std::vector<double> share_released;  // of the catch
  bool sees_lost_tags = false;

  std::vector<Release> releases;
  int longest_lag = 0;  // the few fish that were at large for longer are fitted as never seen again
  std::vector<Increments> increments;
  double increment_weight = 1.0;  // under 1, as the increments of one fish are alike
  Array<double> aged;             // new marks of known age, by age and class
  bool knows_measurement_sd = false;
  Pilot pilot;

  int years() const { return marks.rows(); }
  int sizes() const { return static_cast<int>(lengths.size()); }
  double middle(int size) const { return 0.5 * (edges[size] + edges[size + 1]); }
  double width(int size) const { return edges[size + 1] - edges[size]; }
  // From 1 at the first age towards 0. Unlike length, it tells old fish from very old ones.
  double youth(int age) const { return std::exp(-0.5 * pilot.mortality * age); }
  double catch_in(int year) const {
    double total = 0.0;
    for (const double fish : caught.row(year)) total += fish;
    return total;
  }
  std::string year_name(int year) const { return std::to_string(first_year + year); }
};

}  // namespace gpufish::integrated
