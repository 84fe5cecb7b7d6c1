#include <gtest/gtest.h>

#include "models/core/incomplete_gamma.hpp"
#include "tests/support/length_cases.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

// From R's pgamma, with its slope along the shape by differences. A negative share is minus the
// upper tail.
TEST(GammaDistribution, MatchesRInBothTails) {
  const std::vector<std::array<double, 4>> known{
      {0.01, 0.5, 9.943732438060329e-01, -5.655459117e-01},
      {0.7, 0.02, 7.059289547835643e-02, -2.913717079e-01},
      {2.5, 3, 6.937810815867216e-01, -2.275485513e-01},
      {2.5, 30, -1.215456977718304e-11, -3.320467968e-11},
      {40, 35, 2.198095548253180e-01, -4.800119642e-02},
      {40, 70, -3.863938607251460e-05, -2.324257383e-05},
      {400, 380, 1.585507097842948e-01, -1.220092847e-02},
      {400, 470, -4.328714919441924e-04, -7.568570514e-05}};
  for (const auto& [shape, x, share, slope] : known) {
    const GammaShare<double> actual = GammaDistribution<double>(shape).below(x, std::log(x));
    EXPECT_EQ(actual.whole, share < 0 ? 1.0 : 0.0);
    EXPECT_NEAR(actual.rest, share, 2e-12 * std::abs(share)) << shape << " " << x;
    EXPECT_NEAR(actual.by_shape, slope, 1e-7 * std::abs(slope)) << shape << " " << x;
  }
}

TEST(Lsmr, EveryVariantHasExactDerivativesAwayFromTheOptimum) {
  unsigned seed = 0;
  for (const LsmrVariant& variant : lsmr_variants()) {
    SCOPED_TRACE(++seed);
    const LsmrCase example(variant);
    expect_exact_derivatives(example.problem, scattered_point(example.problem, seed));
  }
}

// With no death, and with growth that loses no fish, only recruits can change the stock.
TEST(Lsmr, TheStepwiseFormLosesNoFishToCapture) {
  const LsmrCase example({.stepwise = true, .steps_per_year = 4});
  const Values at = values_at(
      example.problem,
      point_of(example.problem, {{"theta[3]", 1e-12}, {"init_dev[7]", -40.0}, {"log_f[2]", 0.0}}));
  EXPECT_NEAR(at.at("N_all[2004]"), at.at("N_all[2003]") + at.at("recruits[2004]"),
              1e-9 * at.at("N_all[2004]"));
  EXPECT_GT(at.at("marked[2004]"), 0.3 * at.at("N100[2003]"));
}

TEST(Lsmr, RemovedFishLeaveTheStock) {
  const auto at = [](double share) {
    const LsmrCase example({.stepwise = true, .share_removed = share});
    return values_at(example.problem,
                     point_of(example.problem, {{"theta[3]", 1e-12}, {"init_dev[7]", -40.0}}));
  };
  const auto lost = [](const Values& values) {
    return values.at("N_all[2001]") + values.at("recruits[2002]") - values.at("N_all[2002]");
  };
  EXPECT_GT(lost(at(1.0)), 1.0);
  EXPECT_NEAR(lost(at(0.25)), 0.25 * lost(at(1.0)), 1e-6);
  EXPECT_NEAR(at(1.0).at("marked[2002]"), 0.0, 1e-9);
}

TEST(Lsmr, StepwiseGearsShareOneChanceOfCapture) {
  const LsmrCase example({.stepwise = true});
  const std::vector<double> point = point_of(example.problem, {{"log_f[1]", 0.5}});
  const Values at = values_at(example.problem, point);
  const std::vector<double> means = example.expected(point);
  double fish = 0.0;
  for (int j = 0; j < 7; ++j) {
    const std::string index = "[" + std::to_string(j + 1) + "]";
    const std::array rates{at.at("f1[2005]") * at.at("selectivity1" + index),
                           at.at("f2[2005]") * at.at("selectivity2" + index)};
    std::array<double, 2> caught{};
    for (int k = 0; k < 2; ++k) {
      for (const int series : {lsmr::kCatch, lsmr::kRecaptures})
        caught[k] += means[lsmr::datum_of(series, example.tables.cell(k, 4, j), true)];
    }
    EXPECT_NEAR(caught[0] / caught[1], rates[0] / rates[1], 1e-10 * rates[0] / rates[1]);
    fish += (caught[0] + caught[1]) / -std::expm1(-rates[0] - rates[1]);
  }
  EXPECT_NEAR(fish, at.at("N_all[2005]"), 1e-9 * fish);
}

TEST(Lsmr, ParametricCountsHaveTheVarianceTauTimesTheMean) {
  constexpr int kDraws = 400;
  const LsmrCase example({});
  const std::vector<double> point = point_of(example.problem, {{"tau[1]", 3.0}, {"tau[2]", 3.0}});
  const std::vector<double> means = example.expected(point);
  const auto batch =
      example.problem.kernels->make_batch({}, example.problem.draws(Resample::kParametric, point));
  double expected = 0.0;
  double errors = 0.0;
  double squares = 0.0;
  for (std::uint32_t r = 0; r < kDraws; ++r) {
    batch->draw(std::vector{0}, std::vector{r});
    const std::vector<double> data = batch->data(0);
    for (std::size_t i = 0; i < data.size(); ++i) {
      expected += means[i];
      errors += data[i] - means[i];
      squares += square(data[i] - means[i]);
    }
  }
  EXPECT_NEAR(errors, 0.0, 4 * std::sqrt(3 * expected));
  EXPECT_NEAR(squares / expected, 3.0, 0.12);
}

}  // namespace
}  // namespace gpufish::test
