// Growth data with a row for each recapture: two lengths, and two dates or a time at liberty.
#pragma once

#include "host/input/records.hpp"

namespace gpufish {

struct Pairs {
  Records records;  // in which each row is a fish with two captures
  // By row.
  std::vector<double> days;
  std::vector<int> animal;  // the same for rows with the same tag
  bool has_dates = false;   // if not, all are released on the same day
};

// `table` is at its header.
bool has_a_row_a_recapture(const TextFile& file, const CsvReader& table);

Pairs read_pairs(const TextFile& file, int first_month);

}  // namespace gpufish
