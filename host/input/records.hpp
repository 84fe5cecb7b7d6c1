// Capture records: one row for each time a fish was handled.
#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/input/columns.hpp"
#include "host/input/dates.hpp"

namespace gpufish {

inline constexpr double kUsualMinLength = 150.0;  // mm: the smallest chub that is tagged

struct Capture {
  int fish = 0;  // numbers the tags from 0
  int line = 0;
  Moment moment;
  double length = 0.0;  // mm; NaN if not measured
};

// What the optional columns say of a fish.
struct FishFacts {
  int removed_on_line = 0;             // of the capture at which it died or was taken away, if any
  std::vector<int> retagged_on_lines;  // where it was seen to have lost a tag
  std::optional<int> born;             // the model year in which it was of age 0
};

struct Species {
  std::vector<std::string> names;
  std::vector<int> by_line;  // a place among those, or -1
  bool were_chosen = false;  // by --keep

  int of(const Capture& capture) const {
    return capture.line < std::ssize(by_line) ? by_line[capture.line] : -1;
  }
};

struct Records {
  std::string name;
  int fish = 0;
  int tagged_fish = 0;  // each capture without a tag is a fish of its own, numbered after these
  std::vector<Capture> captures;  // in the order of the file
  std::vector<LeftOut> left_out;
  std::vector<FishFacts> facts;  // by fish; empty if there are none
  Species species;
  std::vector<int> odd_lengths;  // the lines of those that are far from the rest
  std::size_t rows = 0;          // in the file
  std::size_t not_kept = 0;      // rows that --keep did not choose
  std::size_t too_early = 0;     // for --first-year
  bool unit_is_in_doubt = false;
  std::string columns_used;
  std::vector<Capture> untagged;  // those that are left out for having no tag

  bool is_removal(const Capture& capture) const {
    return !facts.empty() && facts[capture.fish].removed_on_line == capture.line;
  }
};

// A fish that was removed is kept even if it has no tag. Model years begin in `first_month`.
// `min_length` drops nothing here, but there is a warning if most fish are below it.
Records read_records(const TextFile& file, bool keeps_untagged = false, int first_month = 1,
                     double min_length = 0.0);
// The same for a file of which no length is read.
Records read_unmeasured_records(const TextFile& file, int first_month);

// For a reader whose captures are complete: it leaves out those before --first-year, and tells of
// what looks wrong. `tags` is by fish, and `doubtful` are rows that it has found itself.
void review_records(const TextFile& file, Records& records, int first_month, bool has_stated_unit,
                    std::span<const std::string_view> tags = {},
                    std::vector<LeftOut> doubtful = {});

// By time, then smaller length; an unmeasured capture comes last.
inline bool comes_before(const Capture& x, const Capture& y) {
  if (x.moment != y.moment) return x.moment < y.moment;
  return std::isnan(y.length) ? !std::isnan(x.length) : x.length < y.length;
}

// Calls visit(its captures in order) for each fish.
void for_each_fish(std::span<const Capture> captures,
                   const std::function<void(std::span<const Capture>)>& visit);

// The year that began on the first day of `first_month`. A bare year is its own.
inline int model_year(const Moment& moment, int first_month) {
  return moment.month != 0 && moment.month < first_month ? moment.year - 1 : moment.year;
}

}  // namespace gpufish
