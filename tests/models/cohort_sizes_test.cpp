// The estimator behind population replicates, on tables that hold exactly their expected counts.
#include "host/families/asmr/cohort_sizes.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace gpufish::test {
namespace {

constexpr asmr::Grid kCohortGrid{12, 6};

double true_recruits(int cohort) { return 1e5 * (1.0 + 0.5 * std::sin(cohort)); }

// Half of the fish survive each year. Capture changes with the year and the age.
std::vector<double> expected_counts(asmr::AgeShares& shares) {
  const asmr::Grid& grid = kCohortGrid;
  for (int a = 0; a < grid.ages; ++a) shares.survivorship.push_back(std::pow(0.5, a));
  shares.taggable.assign(grid.ages, 1.0);
  std::vector<double> data(grid.table_size(false));
  std::vector<double> unmarked(grid.cohorts(), 1.0);
  for (int t = 0; t < grid.years; ++t) {
    for (int a = 0; a < grid.ages; ++a) {
      const int c = grid.cohort(t, a);
      const double chance = (0.1 + 0.02 * t) * (1.0 - 0.1 * a);
      const double caught = true_recruits(c) * shares.survivorship[a] * chance;
      data[grid.marks(t, a)] = caught * unmarked[c];
      data[grid.recaptures(t, a)] = caught * (1.0 - unmarked[c]);
      unmarked[c] *= 1.0 - chance;
    }
  }
  return data;
}

TEST(CohortSizes, FindEveryCohortEvenThoseThatCannotBeRecaptured) {
  asmr::AgeShares shares;
  const std::vector<double> data = expected_counts(shares);
  const CohortSizes sizes = asmr::size_cohorts(kCohortGrid, data, shares);
  EXPECT_TRUE(sizes.settled);
  for (int c = 0; c < kCohortGrid.cohorts(); ++c)
    EXPECT_NEAR(sizes.recruits[c] / true_recruits(c), 1.0, 0.01) << c;
}

TEST(CohortSizes, NeedSomeRecaptures) {
  asmr::AgeShares shares;
  std::vector<double> data = expected_counts(shares);
  std::fill(data.begin() + kCohortGrid.cells(), data.end(), 0.0);
  EXPECT_TRUE(asmr::size_cohorts(kCohortGrid, data, shares).recruits.empty());
}

}  // namespace
}  // namespace gpufish::test
