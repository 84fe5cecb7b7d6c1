#include <gtest/gtest.h>

#include <numbers>

#include "host/families/growth/matrices.hpp"
#include "tests/support/length_cases.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

TEST(Growth, HasExactDerivativesAwayFromTheOptimum) {
  for (const growth::Settings& settings : growth_variants()) {
    const Problem problem = growth::make_problem(random_increments(), settings);
    expect_exact_derivatives(problem, scattered_point(problem, 1));
  }
}

// With k = ln 2, two years close three quarters of the gap of 200 mm: 75 mm a year. The variance is
// 44 + (0.05 * 200)^2 = 144.
TEST(Growth, OneRecordHasTheLossWorkedByHand) {
  const Problem problem = growth::make_problem({{2001}, {{2001, 200.0, 0.0, 730.5, 99.0}}},
                                               {.measurement_variance = 44});
  const Values at = values_at(problem, point_of(problem, {{"mu[1]", std::log(400.0)},
                                                          {"mu[2]", std::log(std::numbers::ln2)},
                                                          {"mu[3]", std::log(0.05)}}));
  EXPECT_NEAR(at.at("nll"), 2.0 + std::log(12.0 * std::sqrt(2 * std::numbers::pi)), 1e-12);
}

// The same fish grows 198 mm where 150 are expected, with a variance of 376 + 2 (0.05 * 200)^2 =
// 24^2. As a yearly rate, that is 12^2 again.
TEST(Growth, AnyLibertyAddsUpTheScatterOverTime) {
  const Problem problem =
      growth::make_problem({{2001}, {{2001, 200.0, 0.0, 730.5, 99.0}}},
                           {.measurement_variance = 376, .any_liberty = true, .one_curve = true});
  const Values at = values_at(problem, point_of(problem, {{"mu[1]", std::log(400.0)},
                                                          {"mu[2]", std::log(std::numbers::ln2)},
                                                          {"mu[3]", std::log(0.05)}}));
  EXPECT_NEAR(at.at("nll"), 2.0 + std::log(12.0 * std::sqrt(2 * std::numbers::pi)), 1e-12);
}

// Halfway to 44 mm, the classes 0-10, 10-20 and 20-30 become 22-27, 27-32 and 32-37. An error of
// -1 sd moves the last down by 2.5 mm.
TEST(Growth, AMatrixSharesAClassByOverlapAndLosesWhatLeaves) {
  const std::vector<growth::Traits> draws{{44.0, std::numbers::ln2, 0.1}};
  EXPECT_THAT(growth::mean_transitions(draws, std::vector{0.0, 0.0, -1.0}, {0.0, 1.0, 3}),
              ::testing::Pointwise(::testing::DoubleNear(1e-12),
                                   std::vector{0.0, 0.0, 1.0, 0.0, 0.0, 0.6, 0.0, 0.0, 0.1}));
}

}  // namespace
}  // namespace gpufish::test
