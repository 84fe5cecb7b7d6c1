#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <numbers>

#include "models/core/counts.hpp"
#include "models/core/dual.hpp"
#include "models/core/variates.hpp"

namespace gpufish::test {
namespace {

// Known answers from the Random123 distribution's kat_vectors.
TEST(Philox, GivesThePublishedWords) {
  const auto zeros = random_words({0, 0, static_cast<Purpose>(0)}, 0, 0);
  EXPECT_EQ(std::vector(zeros.word, zeros.word + 4),
            (std::vector<std::uint32_t>{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}));
  const auto pi = random_words({0x299f31d0a4093822, 0x13198a2e, static_cast<Purpose>(0x03707344)},
                               0x243f6a88, 0x85a308d3);
  EXPECT_EQ(std::vector(pi.word, pi.word + 4),
            (std::vector<std::uint32_t>{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}));
}

TEST(Normal, InvertsTheErrorFunction) {
  for (int step = -500; step <= 500; ++step) {
    const double z = 0.01 * step;
    EXPECT_NEAR(normal_from(0.5 * std::erfc(-z / std::numbers::sqrt2)), z, 1e-6);
  }
  // The most extreme word, whose exact quantile is -6.338.
  EXPECT_NEAR(normal_from(unit_interval(0.0)), -6.338, 0.02);
}

TEST(LogGamma, MatchesTheStandardLibrary) {
  for (const double x : {1e-10, 1e-3, 0.5, 1.0, 2.0, 7.3, 39.4, 1234.5, 1e12}) {
    EXPECT_NEAR(log_gamma(x).value, std::lgamma(x), 1e-13 * (1 + std::abs(std::lgamma(x)))) << x;
  }
}

TEST(LogGamma, HasTheKnownDerivativesAtOne) {
  const auto at_one = log_gamma(Dual<double>(1.0, 1.0));
  EXPECT_NEAR(at_one.digamma.value, -std::numbers::egamma, 1e-13);
  EXPECT_NEAR(at_one.value.tangent, -std::numbers::egamma, 1e-13);
  EXPECT_NEAR(at_one.digamma.tangent, std::numbers::pi * std::numbers::pi / 6, 1e-13);
}

TEST(Counts, EmptyCellAddsNothingAndImpossibleCountIsInfinite) {
  const NegativeBinomialCounts<double> negbin(3.0, false);
  EXPECT_EQ(PoissonCounts<double>{}(0.0, 0.0).loss, 0.0);
  EXPECT_EQ(negbin(0.0, 0.0).loss, 0.0);
  EXPECT_EQ(PoissonCounts<double>{}(1.0, 0.0).loss, kInfinity);
  EXPECT_EQ(negbin(1.0, 0.0).loss, kInfinity);
}

// Pearson's statistic in standard deviations from its mean, over the counts expected 10 times.
template <class Draw, class Mass>
double misfit(const Draw& draw, const Mass& mass) {
  constexpr int kDraws = 40000;
  std::map<double, int> seen;
  for (std::uint32_t i = 0; i < kDraws; ++i) {
    RandomStream stream({3, 0, Purpose::kParametric}, i);
    ++seen[draw(stream)];
  }
  double statistic = 0.0;
  int cells = 0;
  for (int x = 0; x < 2000; ++x) {
    const double expected = kDraws * mass(x);
    if (expected < 10) continue;
    statistic += std::pow(seen[x] - expected, 2) / expected;
    ++cells;
  }
  return (statistic - cells) / std::sqrt(2.0 * cells);
}

TEST(Variates, PoissonHasItsMassFunction) {
  for (const double mean : {0.3, 4.0, 9.99, 10.0, 57.0, 900.0}) {
    EXPECT_LT(
        misfit([&](RandomStream& stream) { return draw_poisson(stream, mean); },
               [&](int x) { return std::exp(x * std::log(mean) - mean - std::lgamma(x + 1)); }),
        4.0)
        << mean;
  }
}

TEST(Variates, BinomialHasItsMassFunction) {
  for (const auto& [n, p] : {std::pair{7, 0.3}, {60, 0.9}, {1900, 0.4}, {1'000'000, 2e-5}}) {
    const auto mass = [n = n, p = p](int x) {
      return x > n ? 0.0
                   : std::exp(std::lgamma(n + 1) - std::lgamma(x + 1) - std::lgamma(n - x + 1) +
                              x * std::log(p) + (n - x) * std::log1p(-p));
    };
    const auto draw = [n = n, p = p](RandomStream& stream) { return draw_binomial(stream, n, p); };
    EXPECT_LT(misfit(draw, mass), 4.0) << n;
  }
}

TEST(Variates, NegativeBinomialHasItsMassFunction) {
  for (const double d : {0.4, 1.0, 25.0}) {
    const auto mass = [&](int x) {
      return std::exp(std::lgamma(d + x) - std::lgamma(d) - std::lgamma(x + 1) +
                      d * std::log(d / (d + 12)) + x * std::log(12 / (d + 12)));
    };
    EXPECT_LT(
        misfit([&](RandomStream& stream) { return draw_negative_binomial(stream, 12, d); }, mass),
        4.0)
        << d;
  }
}

}  // namespace
}  // namespace gpufish::test
