#include <gmock/gmock.h>

#include "host/engine/base_fit.hpp"
#include "host/engine/equations.hpp"
#include "host/replicates/replicates.hpp"

namespace gpufish::test {
namespace {

// The level and each of five cohorts are seen once. The objective is convex, so a replicate has one
// optimum, and in about half of them some deviation is on a bound.
TEST(CohortPairs, ReplicatesEndWhereTheyWouldUnpaired) {
  Problem problem = problem_of([](Model& model) {
    const Real level = model.parameter("level", 0.0);
    const Vector deviations =
        model.parameters({{"deviation", "", false, -1.0, 1.0}}, numbered(1, 5));
    model.observe("level", 0, 3.0, Normal{level, 0.3});
    Real total;
    for (int i = 0; i < 5; ++i) {
      model.observe("cohort", i, 2.6 + 0.2 * i, Normal{level + deviations[i], 0.5});
      total += exp(level + deviations[i]);
    }
    model.output({"total"}, total);
  });
  const Fit base = fit_once(problem, {});
  const ReplicatePlan plan{60, Resample::kParametric, 4};
  const Replicates plain = run_replicates(problem, base, plan, {});
  const auto on_bound = std::ranges::count(plain.values[5], 1.0);
  EXPECT_GT(on_bound, 2);
  EXPECT_LT(on_bound, 30);

  problem.cohorts = {{0, 3}, {0, 1}, {0, 2}, {0, 5}, {0, 4}};
  const Replicates paired = run_replicates(problem, base, plan, {best_cpu_backend(), 2});
  EXPECT_EQ(paired.failures(), 0);
  for (std::size_t q = 0; q < plain.values.size(); ++q) {
    EXPECT_THAT(paired.values[q],
                ::testing::Pointwise(::testing::DoubleNear(q < 6 ? 1e-5 : 1e-3), plain.values[q]))
        << q;
  }
}

}  // namespace
}  // namespace gpufish::test
