// The data and the form of the Cormack-Jolly-Seber model. Years, groups and classes count from 0.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "models/core/number.hpp"
#include "models/tape/array.hpp"

namespace gpufish::cjs {

// What survival or capture depends on. The effects add.
struct Effects {
  bool year = false;
  bool size = false;
  bool group = false;
  bool fish = false;  // lasting differences, in capture alone
  std::vector<std::string> covariates;
  bool random = false;  // a normal deviation for each year, which is integrated out

  bool operator==(const Effects&) const = default;
  bool any_but_year() const { return size || group || fish || !covariates.empty(); }
};

struct Form {
  Effects survival;
  Effects capture;

  bool operator==(const Form&) const = default;
  bool has_sizes() const { return survival.size || capture.size; }
  // Then the data give only the product of the last survival and the last capture probability.
  bool confounds_last_year() const { return survival.year && capture.year; }
};

inline constexpr int kMostTimesSeen = 3;

// The fish of one group and size class that were caught in one year: a row of the m-array.
struct Cohort {
  int year = 0;
  int group = 0;
  int size = 0;
  int times_seen = 0;  // before, up to kMostTimesSeen; counted only where fish differ
  double caught = 0.0;
  double adults = 0.0;  // among those
  double released = 0.0;
  std::vector<double> next_seen;  // one year later, two years later, and so on
  std::vector<int> unsought;      // years in which they could not have been caught
};

struct Year {
  double caught = 0.0;
  double recaptured = 0.0;
  double jolly_abundance = kMissing;
  double jolly_se = kMissing;
  double recaptured_adults = 0.0;
  // If some fish were not sought, or the unmarked were not recorded, abundance is unknown.
  bool has_whole_catch = true;
};

// By name and year.
using Covariates = std::map<std::string, std::vector<double>>;

struct Data {
  int first_year = 1;
  int groups = 1;
  std::vector<Year> years;  // fish were caught in the first and in the last
  std::vector<Cohort> cohorts;
  std::vector<double> lengths{1.0};  // of the size classes, in mm
  double median_length = 1.0;
  // Hardly any marked fish is in a smaller class a year after its release, so the data say nothing
  // of capture there.
  int smallest_at_large = 0;
  Array<int> grown;       // a class's class after so many years
  Covariates covariates;  // with a mean of 0 and an sd of 1

  int year_count() const { return static_cast<int>(years.size()); }
  int sizes() const { return static_cast<int>(lengths.size()); }
  std::string year_name(int year) const { return std::to_string(first_year + year); }
};

}  // namespace gpufish::cjs
