// The data and settings of the growth model.
#pragma once

#include <compare>

#include "models/at_length/classes.hpp"

namespace gpufish::growth {

inline constexpr double kDaysPerYear = 365.25;
inline constexpr int kNoYear = 0;  // of data without dates

struct Increment {
  int year = 0;  // of release, as its group names it
  double release_length = 0.0;
  double recapture_length = 0.0;
  double days = 0.0;
  double growth = 0.0;  // mm a year
  int river = 0;
  int fish = 0;

  auto operator<=>(const Increment&) const = default;
};

struct Increments {
  std::vector<int> years;          // rising; one may have no records
  std::vector<Increment> records;  // by year

  Increments through(int year) const;
};

struct Settings {
  double measurement_variance = 88.6;    // mm^2
  LengthClasses classes = kChubClasses;  // of the size transitions
  bool as_published = false;
  // Whether measurement error is of the whole increment, and the scatter of growth adds up over the
  // time at liberty. Otherwise both are of the yearly rate, which is the same after one year.
  bool any_liberty = false;
  bool estimates_measuring = false;
  bool one_curve = false;
};

}  // namespace gpufish::growth
