#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "host/engine/alias.hpp"
#include "host/maths/statistics.hpp"
#include "models/core/team.hpp"
#include "tests/support/cases.hpp"

namespace gpufish::test {
namespace {

// [datum][replicate]
std::vector<std::vector<double>> drawn_tables(const Case& example, Resample resample, int count) {
  const auto batch =
      example.problem.kernels->make_batch({best_cpu_backend()}, example.draws(resample));
  std::vector<std::vector<double>> tables(example.problem.data.size());
  for (int r = 0; r < count; ++r) {
    batch->draw(std::vector{0}, std::vector<std::uint32_t>(1, r));
    const std::vector<double> data = batch->data(0);
    for (std::size_t i = 0; i < data.size(); ++i) tables[i].push_back(data[i]);
  }
  return tables;
}

double mean_length(int a) { return 97.5716 + 86.02455 * std::log(a + 2.0); }

double length_density(double length, int a) {
  return std::exp(-0.5 * std::pow((length - mean_length(a)) / (0.1 * mean_length(a)), 2)) /
         mean_length(a);
}

std::vector<double> survivorship(int ages) {
  std::vector<double> alive{1.0};
  for (int a = 1; a < ages; ++a)
    alive.push_back(alive.back() * std::exp(-0.13 * 440 / mean_length(a - 1)));
  return alive;
}

std::vector<double> normalised(std::vector<double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;
  return weights;
}

// Every cell is a sum of independent Bernoulli counts, one for each fish.
template <class KeyOf>
void expect_moments(const Case& example, Resample resample, const KeyOf& key_of) {
  constexpr int kReplicates = 1500;
  const asmr::Grid& grid = example.tables;
  std::vector<double> mean(grid.table_size(false));
  std::vector<double> variance(mean.size());
  for (const TaggedFish& fish : example.histories.fish) {
    const std::vector<double> key = normalised(key_of(fish));
    for (int a = 0; a < grid.ages; ++a) {
      std::vector<int> cells{grid.marks(fish.year, a)};
      for (const int t : example.histories.later(fish)) {
        if (a + t - fish.year < grid.ages) cells.push_back(grid.recaptures(t, a + t - fish.year));
      }
      for (const int cell : cells) {
        mean[cell] += key[a];
        variance[cell] += key[a] * (1 - key[a]);
      }
    }
  }
  const auto tables = drawn_tables(example, resample, kReplicates);

  for (std::size_t cell = 0; cell < mean.size(); ++cell) {
    // A bootstrap makes a cell Poisson, given the ages.
    const double spread = variance[cell] + (resample == Resample::kAgeing ? 0.0 : mean[cell]);
    EXPECT_NEAR(mean_of(tables[cell]), mean[cell], 4.5 * std::sqrt(spread / kReplicates) + 0.002)
        << cell;
    EXPECT_NEAR(variance_of(tables[cell]), spread, 0.2 * spread + 0.03) << cell;
  }
}

TEST(Resample, SurvivorshipKeyGivesTheExpectedMeansAndVariances) {
  const Case example("");
  for (const Resample resample : {Resample::kAgeing, Resample::kBoth}) {
    expect_moments(example, resample, [&](const TaggedFish& fish) {
      std::vector<double> key = survivorship(13);
      for (int a = 0; a < 13; ++a) key[a] *= length_density(fish.length, a);
      return key;
    });
  }
}

TEST(Resample, BootstrapKeepsAgesAndDrawsWholeFish) {
  const Case example("");
  expect_moments(example, Resample::kBootstrap, [&](const TaggedFish& fish) {
    std::vector<double> key(13);
    key[example.ageing.age_in_model(fish.length)] = 1.0;
    return key;
  });
}

TEST(Resample, MatrixKeyIsANormalAroundTheBestGuess) {
  const Case example("key=matrix");
  expect_moments(example, Resample::kAgeing, [&](const TaggedFish& fish) {
    const int guess = 2 + example.ageing.age_in_model(fish.length);
    const double sd = std::sqrt(2.0) * (0.2 + 14.8 / (1 + std::exp(-(guess - 15) / 3.0)));
    std::vector<double> key;
    for (int age = 2; age <= 14; ++age)
      key.push_back(std::erf((age + 0.5 - guess) / sd) - std::erf((age - 0.5 - guess) / sd));
    return key;
  });
}

std::vector<double> taggable_key(double length, std::vector<double> shares) {
  for (int a = 0; a < std::ssize(shares); ++a) {
    shares[a] *=
        length_density(length, a) / std::erfc((150 / mean_length(a) - 1) / (0.1 * std::sqrt(2.0)));
  }
  return normalised(shares);
}

std::vector<std::vector<double>> plain_shares(const Case& example) {
  std::vector<std::vector<double>> shares(7, survivorship(13));
  for (int round = 0; round < 50; ++round) {
    std::vector<std::vector<double>> next(7, std::vector<double>(13));
    for (const TaggedFish& fish : example.histories.fish) {
      const std::vector<double> key = taggable_key(fish.length, shares[fish.year]);
      for (int a = 0; a < 13; ++a) next[fish.year][a] += key[a];
    }
    shares = next;
  }
  return shares;
}

TEST(Resample, FittedKeyIsFiftyRoundsOfEm) {
  const Case example("key=fitted");
  const std::vector<std::vector<double>> shares = plain_shares(example);
  expect_moments(example, Resample::kAgeing, [&](const TaggedFish& fish) {
    return taggable_key(fish.length, shares[fish.year]);
  });
}

// A bootstrap's key takes strides, on classes of length. Given every fish once, it should be the
// key of fifty plain rounds on the exact lengths. Taking a random half of the fish disturbs a key
// as much as a bootstrap does.
TEST(Resample, TheBootstrapsQuickerKeyErrsFarLessThanABootstrapMovesIt) {
  const Case example("key=fitted");
  const Draws draws = example.draws(Resample::kBoth);
  const resample::FishPlan plan = draws.fish->plan();
  const std::vector<std::vector<double>> plain = plain_shares(example);
  const auto fish_moved = [&](int every) {
    std::vector<float> scratch(plan.mixture.scratch_size());
    const resample::MixtureState state(plan.mixture, scratch.data());
    RandomStream stream({1, 0, Purpose::kBootstrap}, 0);
    for (int f = 0; f < plan.fish; ++f)
      state.fish[plan.key_row[f]] += stream.uniform() * every < 1.0 ? 1.0F : 0.0F;
    resample::fit_mixture(SerialTeam{}, plan.mixture, state);
    double moved = 0.0;
    for (const TaggedFish& fish : example.histories.fish) {
      const float* quick = state.share + std::ptrdiff_t{fish.year} * plan.mixture.ages;
      const std::vector<double> found = taggable_key(fish.length, {quick, quick + 13});
      const std::vector<double> expected = taggable_key(fish.length, plain[fish.year]);
      for (int a = 0; a < 13; ++a) moved += 0.5 * std::abs(found[a] - expected[a]);
    }
    return moved;
  };
  EXPECT_LT(fish_moved(1), 0.2 * fish_moved(2));  // a twenty-fifth of the variance
}

// With one key for all replicates, a cell's variance would be below twice its mean.
TEST(Resample, FittedKeyIsRefittedInEachBootstrap) {
  const Case example("key=fitted");
  const std::vector<double> marks =
      drawn_tables(example, Resample::kBoth, 400)[example.tables.marks(3, 2)];
  EXPECT_GT(variance_of(marks), 2.3 * mean_of(marks));
}

TEST(Resample, CopiesChangeAtThePoissonQuantiles) {
  double cumulative = 0.0;
  for (int copies = 0; copies < 12; ++copies) {
    cumulative += std::exp(-1.0) / std::tgamma(copies + 1);
    const auto word = static_cast<std::uint32_t>(std::llround(cumulative * 0x1p32));
    EXPECT_EQ(resample::draw_copies(word - 1), copies);
    EXPECT_EQ(resample::draw_copies(word), copies + 1);
  }
}

TEST(AliasRow, GivesEachAgeItsShareOfAllWords) {
  const std::vector<double> weights{0.0, 5.0, 1e-7, 2.0, 0.0, 1.0};
  std::vector<std::uint32_t> key;
  append_alias_row(weights, 3, key);
  std::vector<double> words(8);
  for (std::size_t bin = 0; bin < 8; ++bin) {
    words[bin] += key[bin] >> 3;
    words[key[bin] & 7] += 0x1p29 - (key[bin] >> 3);
  }
  for (std::size_t age = 0; age < weights.size(); ++age) {
    EXPECT_NEAR(words[age], normalised(weights)[age] * 0x1p32, weights[age] > 0 ? 1.0 : 0.0);
  }
}

}  // namespace
}  // namespace gpufish::test
