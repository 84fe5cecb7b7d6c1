// Capture records: one row for each time a fish was handled.
#pragma once

#include <cmath>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/input/csv.hpp"
#include "host/input/dates.hpp"

namespace gpufish {

struct Capture {
  int fish = 0;  // numbers the tags from 0
  int line = 0;
  Moment moment;
  double length = 0.0;  // mm; NaN if not measured
};

struct Records {
  std::string name;
  int fish = 0;
  int tagged_fish = 0;  // each capture without a tag is a fish of its own, numbered after these
  std::vector<Capture> captures;  // in the order of the file
  std::vector<LeftOut> left_out;
};

Records read_records(const TextFile& file, bool keeps_untagged = false);

// By time, then smaller length; an unmeasured capture comes last.
inline bool comes_before(const Capture& x, const Capture& y) {
  if (x.moment != y.moment) return x.moment < y.moment;
  return std::isnan(y.length) ? !std::isnan(x.length) : x.length < y.length;
}

// Calls visit(its captures in order) for each fish.
void for_each_fish(std::span<const Capture> captures,
                   const std::function<void(std::span<const Capture>)>& visit);

// An optional column, by line of the file. Empty if there is no such column.
std::vector<std::string> column_by_line(const TextFile& file, std::string_view column);

// Whether it looks like a table with a header, and not like one of ADMB's files.
bool is_records(const TextFile& file);

// The header names that a column such as "trip" goes by; none for a column that we do not know.
std::vector<std::string_view> usual_names(std::string_view column);
// The user's own name for it, or else those; any other column's name stands for itself.
std::vector<std::string_view> column_names(const TextFile& file, std::string_view column);
// The names by which the header of some records is found.
std::vector<std::string_view> record_landmarks(const Reading& reading);
CsvReader open_records(const TextFile& file);

// The year that began on the first day of `first_month`.
inline int model_year(const Moment& moment, int first_month) {
  return moment.month < first_month ? moment.year - 1 : moment.year;
}

}  // namespace gpufish
