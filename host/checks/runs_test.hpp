// Whether residuals keep to one side for longer than chance would have them.
#pragma once

#include <span>

#include "host/output/table.hpp"
#include "host/report/captions.hpp"
#include "models/core/number.hpp"

namespace gpufish {

struct RunsTest {
  std::string series;
  std::string fleet;
  int values = 0;  // those that are not 0
  int runs = 0;
  double expected = kMissing;
  double p = kMissing;  // of so few runs, or fewer

  bool fails() const { return p < 0.05; }
};

// Wald and Wolfowitz's, with its exact distribution. The residuals are in the order of time.
RunsTest runs_test(std::span<const double> residuals);

// Of each index, and of the mean age or length of each series of compositions. There are none for a
// model that has no indices.
std::vector<RunsTest> runs_tests(const Table& residuals, const Captions& captions);

}  // namespace gpufish
