// Counting the uncaught fish in bulk, against simulating every fish.
#include "host/simulation/bulk.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "host/maths/statistics.hpp"
#include "host/simulation/population.hpp"
#include "tests/support/each_backend.hpp"

namespace gpufish::test {
namespace {

Population small_population(double stature_sd) {
  Population population;
  WorldStore& world = population.world;
  world.steps = 4;
  world.life = 6;
  world.calendar = 100;
  world.classes = 8;
  world.by_tag_step = true;
  world.assigning = ibm::Assigning::kLengthClass;
  world.first_edge = world.smallest_tagged = 90.0;
  world.class_width = 40.0;
  world.measurement_sd = 5.0;
  world.handling_death = 0.1;
  world.stature = {1.0, stature_sd};
  world.start_weight.resize(world.life);
  world.stature_weight = {100, 150, 190, 220, 240, 250};
  world.selectivity = {0.2, 0.5, 1.0, 1.0, 0.8, 0.0};
  world.capture = {0.3, 0.0, 0.6, 0.2};
  world.hazard.assign(world.life + world.steps, 70.0);
  for (int step = -5; step < world.steps; ++step)
    population.cohorts.push_back({.recruited = step, .count = step == 0 ? 3000 : 300});
  return population;
}

// From R's qbinom.
TEST(Bulk, HasTheBinomialsQuantiles) {
  EXPECT_EQ(binomial_quantile(10, 0.5, 0.37), 4);
  EXPECT_EQ(binomial_quantile(10, 0.5, 0.38), 5);
  EXPECT_EQ(binomial_quantile(1000, 0.9, 0.025), 881);
  EXPECT_EQ(binomial_quantile(8'000'000, 0.25, 0.975), 2'002'401);
  EXPECT_EQ(binomial_quantile(7, 1.0, 0.001), 7);
  EXPECT_EQ(binomial_quantile(7, 0.0, 0.999), 0);
}

// Its series is most easily wrong just beside a step of the distribution function.
TEST(Bulk, HasTheBinomialsQuantilesAtEveryStep) {
  for (const int trials : {17, 30, 100, 700, 20'000}) {
    for (const double p : {0.0003, 0.007, 0.05, 0.3, 0.5, 0.88}) {
      double below = 0.0;
      for (int count = 0; count < trials; ++count) {
        const double mass = std::exp(std::lgamma(trials + 1) - std::lgamma(count + 1) -
                                     std::lgamma(trials - count + 1) + count * std::log(p) +
                                     (trials - count) * std::log1p(-p));
        for (const double share : {0.001, 0.01, 0.03, 0.5, 0.97, 0.99, 0.999}) {
          if (mass < 1e-5) continue;
          ASSERT_EQ(binomial_quantile(trials, p, below + share * mass), count)
              << trials << ' ' << p;
        }
        below += mass;
      }
    }
  }
}

TEST(Bulk, GivesEveryTallyTheMeanAndVarianceOfTheWholeSimulation) {
  constexpr int kPopulations = 1500;
  for (const double stature_sd : {0.0, 0.1, 0.5}) {
    std::array populations{small_population(stature_sd), small_population(stature_sd)};
    allow_bulk(populations[1].world);
    populations[1].seed = 1;
    const int cells = populations[0].world.tally_size();
    std::vector<std::array<std::vector<double>, 2>> drawn(cells);
    for (int r = 0; r < 2 * kPopulations; ++r) {
      populations[r % 2].replicate = r;
      const Harvest harvest = simulate(populations[r % 2], false, {best_cpu_backend()});
      for (int i = 0; i < cells; ++i) drawn[i][r % 2].push_back(harvest.tallies[i]);
    }
    for (const auto& [whole, bulk] : drawn) {
      const double variance = variance_of(whole) + variance_of(bulk);
      EXPECT_NEAR(mean_of(bulk), mean_of(whole), 4.2 * std::sqrt(variance / kPopulations));
      if (mean_of(whole) < 5.0 || variance == 0.0) continue;
      EXPECT_NEAR(variance_of(bulk) / variance, 0.5, 0.06);
    }
  }
}

using BulkOnEachBackend = BackendTest;

TEST_P(BulkOnEachBackend, GivesTheReferenceFish) {
  Population population = small_population(0.3);
  allow_bulk(population.world);
  const Harvest expected = simulate(population, true, {});
  EXPECT_GT(expected.events.size(), 1024U);
  EXPECT_TRUE(simulate(population, true, {GetParam()}) == expected);
}

TEST_P(BulkOnEachBackend, GivesTheReferenceTalliesWhereNoFishIsKilled) {
  for (const double tag_loss : {0.0, 0.2}) {
    Population population = small_population(0.3);
    population.world.handling_death = 0.0;
    population.world.tag_loss = tag_loss;
    population.world.measurement_sd = tag_loss > 0.0 ? 0.0 : 5.0;
    population.world.first_edge = population.world.smallest_tagged = 140.0;
    allow_bulk(population.world);
    EXPECT_TRUE(simulate(population, false, {GetParam()}) == simulate(population, false, {}));
  }
}

INSTANTIATE_TEST_SUITE_P(, BulkOnEachBackend, every_backend(), backend_test_name);

}  // namespace
}  // namespace gpufish::test
