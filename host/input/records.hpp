// Capture records: one row for each time a fish was handled.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/input/dates.hpp"
#include "host/input/files.hpp"

namespace gpufish {

struct Capture {
  int fish = 0;  // numbers the tags from 0
  int line = 0;
  Moment moment;
  double length = 0.0;  // mm; NaN if not measured
};

// A row that could not be used.
struct LeftOut {
  int line;
  std::string_view reason;  // a literal
};

struct Records {
  std::string name;
  int fish = 0;
  std::vector<Capture> captures;  // in the order of the file
  std::vector<LeftOut> left_out;
};

Records read_records(const TextFile& file);

// The header names that a column such as "trip" goes by; any other name stands for itself.
std::vector<std::string_view> column_names(std::string_view column);

// The year that began on the first day of `first_month`.
inline int model_year(const Moment& moment, int first_month) {
  return moment.month < first_month ? moment.year - 1 : moment.year;
}

}  // namespace gpufish
