// How replicates become estimates and intervals.
#include <cmath>

#include "host/uncertainty/estimates.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

Estimate summed_up(double fitted, const Replicates& replicates, Resample kind, bool positive) {
  return estimates_of(Problem{.outputs = {{"x", "", positive}}}, Fit{.values = {fitted}},
                      replicates, kind)[0];
}

// By hand: B = 4, W = 3, total = 3 + (4/3) 4 = 25/3.
TEST(Estimates, RubinsTotalLeavesOutFailedReplicates) {
  const Estimate row =
      summed_up(7, {.values = {{8, kMissing, 12, 10}}, .variances = {{2, 99, 3, 4}}},
                Resample::kAgeing, false);
  EXPECT_DOUBLE_EQ(row.estimate, 10);
  EXPECT_DOUBLE_EQ(row.spread, 2);
  EXPECT_DOUBLE_EQ(row.se, std::sqrt(25.0 / 3));
}

// R: qt(0.975, 2) is 4.302653.
TEST(Estimates, AFewBootstrapsGiveAStudentInterval) {
  const Estimate row = summed_up(9, {.values = {{8, 12, 10}}}, Resample::kBootstrap, false);
  EXPECT_NEAR(row.upper, 8.5 + 2 * 4.302653 * std::sqrt(4.0 / 3), 1e-5);
}

// The refits' log errors lie evenly from -0.4 to 0.6, so 95% are within 0.475 of 0.1.
TEST(Estimates, TheFitIsTheEstimateAndItsBiasIsTakenOffTheInterval) {
  Replicates replicates{.values = {{}}};
  for (int i = 0; i <= 1000; ++i) replicates.values[0].push_back(100 * std::exp(-0.4 + i / 1000.0));
  const Estimate row = summed_up(100, replicates, Resample::kParametric, true);
  EXPECT_EQ(row.estimate, 100);
  EXPECT_NEAR(row.median, 100 * std::exp(0.1), 1e-9);
  EXPECT_NEAR(row.bias_corrected, 100 * std::exp(-0.1), 1e-9);
  EXPECT_NEAR(std::log(row.lower / 100), -0.575, 0.002);
  EXPECT_NEAR(std::log(row.upper / 100), 0.425, 0.002);

  replicates.values[0][1000] = 1e9;
  EXPECT_NEAR(summed_up(100, replicates, Resample::kParametric, true).upper, row.upper, 1e-9);
  const Estimate drawn = summed_up(100, replicates, Resample::kCovariance, true);
  EXPECT_EQ(drawn.estimate, 100);
  EXPECT_NEAR(std::log(drawn.upper / 100), 0.575, 1e-9);
}

using Intervals = Workspace;

// Clopper and Pearson's exact limits for 1 recapture in 80, with 100 marks, are 1,477 and 316,033.
TEST_F(Intervals, OpenWhereReplicatesHaveNoUpperLimit) {
  write("t.csv",
        "year,released,fishery_day,fishery_examined,fishery_recaptured\n2020,100,0,80,1\n");
  EXPECT_THAT(run("--model petersen --data t.csv --replicates 2000").err,
              HasSubstr("no upper limit"));
  EXPECT_NEAR(estimate("N", "2020"), 8000, 1e-3);
  EXPECT_TRUE(std::isnan(estimate("N", "2020", "upper")));
  EXPECT_TRUE(std::isnan(estimate("N", "2020", "se")));
  EXPECT_NEAR(estimate("N", "2020", "lower"), 1477, 400);
}

}  // namespace
}  // namespace gpufish::test
