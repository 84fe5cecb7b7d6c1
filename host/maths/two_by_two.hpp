// Tests of independence in 2 x 2 tables of counts.
#pragma once

#include <array>
#include <span>

namespace gpufish {

struct TwoByTwo {
  std::array<std::array<double, 2>, 2> counts{};

  double row(int i) const { return counts[i][0] + counts[i][1]; }
  double column(int j) const { return counts[0][j] + counts[1][j]; }
  double total() const { return row(0) + row(1); }
  double expected(int i, int j) const { return row(i) * column(j) / total(); }
  // Observed less expected, in the first cell.
  double excess() const { return counts[0][0] - expected(0, 0); }
  bool has_empty_margin() const { return row(0) * row(1) * column(0) * column(1) == 0.0; }

  TwoByTwo& operator+=(const TwoByTwo& other);
};

// Pearson's, with no continuity correction. If an expected count is below 2, it is instead the
// chi-squared value that has the two-sided p of Fisher's exact test. No margin may be empty.
double chi_squared_of(const TwoByTwo& table);

// Mantel and Haenszel's (1959) standard normal, for an association that the tables share. NaN if
// each has an empty margin.
double mantel_haenszel_z(std::span<const TwoByTwo> tables);

}  // namespace gpufish
