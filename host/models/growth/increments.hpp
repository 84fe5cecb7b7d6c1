// Growth increments: their ADMB file, and how they come from capture records.
#pragma once

#include "host/input/pairs.hpp"
#include "host/input/records.hpp"
#include "host/output/folder.hpp"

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

// `warnings` learns of records whose own year is not their group's.
Increments read_increments(const TextFile& file, std::vector<std::string>& warnings);
OutputFile increment_file(const Increments& increments);

// From a fish's first measured capture in one year to its last in the next, if 365 days lie
// between.
Increments increments_of(std::vector<Capture> captures, const TextFile& file, int first_month);

// From each measured capture of a fish to its next on a later day. `pairs` is for records that
// came with a row for each recapture, and may be null.
Increments all_increments_of(std::vector<Capture> captures, const TextFile& file, int first_month,
                             const Pairs* pairs);

// How many measured captures follow one in an earlier model year.
int pairs_across_years(std::vector<Capture> captures, int first_month);

}  // namespace gpufish::growth
