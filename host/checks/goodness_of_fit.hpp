// Tests 3.SR (transience) and 2.CT (trap dependence) of capture histories (Pradel and others 2005).
// docs/verdict.md has their tables.
#pragma once

#include <span>

#include "host/input/histories.hpp"
#include "host/input/mark_file.hpp"
#include "host/results/verdict.hpp"
#include "models/core/number.hpp"

namespace gpufish {

struct FitTest {
  std::string_view test;      // 3.SR or 2.CT
  std::string_view grouping;  // none or size
  double statistic = 0.0;
  int df = 0;
  double p = kMissing;  // if there is no table to test
  double signed_z = kMissing;
};

// Without grouping; and then within size classes, where there are lengths.
std::vector<FitTest> goodness_of_fit(const Histories& histories);
std::vector<FitTest> goodness_of_fit(const MarkFile& file);

// Such differences give a z above 0 in 3.SR and below 0 in 2.CT. It is for models that have them.
void forget_differences_in_catchability(std::vector<FitTest>& tests);
// How strongly the tests point that way, as a z.
double differences_in_catchability(std::span<const FitTest> tests);

// From the tests within size classes, or else from the plain ones.
std::vector<Doubt> goodness_of_fit_doubts(std::span<const FitTest> tests);

}  // namespace gpufish
