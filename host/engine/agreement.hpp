// Compares a back end with the reference.
#pragma once

#include <string>

#include "host/engine/problem.hpp"

namespace gpufish {

struct Agreement {
  int different_tables = 0;
  double worst_error = 0.0;  // relative to the largest result of the same operation

  bool good() const { return different_tables == 0 && worst_error <= 1e-9; }
  std::string describe() const;
};

// Draws `count` replicates on both, or uses the problem's own data if `draws` is null, and runs
// every operation on each at points scattered around the starting values.
Agreement compare_with_reference(const Problem& problem, const Draws* draws, Batch& batch,
                                 int count);

// The largest difference, relative to the largest expected value. NaN must match NaN.
double relative_error(std::span<const double> actual, std::span<const double> expected);

}  // namespace gpufish
