// Counts of new marks and recaptures by year and age.
#pragma once

#include <span>
#include <vector>

#include "models/asmr/structure.hpp"

namespace gpufish::asmr {

struct Tables : Grid {
  int first_year = 0;
  std::vector<double> counts;  // laid out as Grid says, by cohort too

  Tables() = default;
  Tables(int first, const Grid& grid)
      : Grid(grid), first_year(first), counts(grid.table_size(true)) {}

  int last_year() const { return first_year + years - 1; }
  double marks_in(int t) const;
  double recaptures_in(int t) const;
  // Without the years after `last`. It is for tables from a file, which have no removals.
  Tables through(int last) const;
};

}  // namespace gpufish::asmr
