#include "host/checks/runs_test.hpp"

#include <algorithm>
#include <cmath>

#include "host/report/sheet.hpp"

namespace gpufish {
namespace {

// The log of the number of ways to cut so many values into so many runs.
double log_cuts(int values, int runs) {
  if (runs < 1 || runs > values) return -kInfinity;
  double ways = 0.0;
  for (int i = 1; i < runs; ++i) ways += std::log(static_cast<double>(values - i) / i);
  return ways;
}

// Predicted shares need not add up to 1, after ageing error.
std::vector<double> gaps_in_mean_class(const report::Sheet& sheet, const report::Sheet::Rows& rows,
                                       const std::string& class_column) {
  std::vector<double> gaps;
  for (const auto& [year, own] : sheet.groups(rows, {"year"})) {
    gaps.push_back(sheet.weighted_mean(own, class_column, "observed") -
                   sheet.weighted_mean(own, class_column, "predicted"));
  }
  return gaps;
}

}  // namespace

RunsTest runs_test(std::span<const double> residuals) {
  RunsTest test;
  int above = 0;
  bool was_above = false;
  for (const double residual : residuals) {
    if (residual == 0.0 || std::isnan(residual)) continue;
    const bool is_above = residual > 0.0;
    test.runs += test.values++ == 0 || is_above != was_above ? 1 : 0;
    above += is_above ? 1 : 0;
    was_above = is_above;
  }
  if (test.values < 2) return test;
  const int below = test.values - above;
  test.expected = 1.0 + 2.0 * above * below / test.values;
  if (above == 0 || below == 0) {
    // With one sign there is only one order, so this is the chance that all have one sign.
    test.p = std::ldexp(1.0, 1 - test.values);
    return test;
  }
  const double log_orders = log_cuts(test.values + 1, above + 1);
  test.p = 0.0;
  for (int runs = 2; runs <= test.runs; ++runs) {
    for (const int upper : {runs / 2, runs - runs / 2})
      test.p += std::exp(log_cuts(above, upper) + log_cuts(below, runs - upper) - log_orders);
  }
  test.p = std::min(test.p, 1.0);
  return test;
}

std::vector<RunsTest> runs_tests(const Table& residuals, const Captions& captions) {
  if (std::ranges::none_of(captions.data, &DataCaption::is_index)) return {};
  const report::Sheet sheet(residuals);
  std::vector<RunsTest> tests;
  for (const DataCaption& caption : captions.data) {
    if (!caption.is_index && caption.kind != DataKind::kShares) continue;
    for (const auto& [name, rows] :
         sheet.groups(sheet.where("series", caption.series), {"series", "fleet"})) {
      std::vector<double> gaps;
      for (const int row : rows) gaps.push_back(sheet.number(row, "residual"));
      if (!caption.is_index) gaps = gaps_in_mean_class(sheet, rows, caption.class_column);
      RunsTest& test = tests.emplace_back(runs_test(gaps));
      test.series = sheet.text(rows[0], "series");
      test.fleet = sheet.text(rows[0], "fleet");
    }
  }
  return tests;
}

}  // namespace gpufish
