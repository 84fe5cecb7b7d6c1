#include <gtest/gtest.h>

#include "host/engine/agreement.hpp"
#include "host/engine/hessian.hpp"
#include "host/families/asmr/predictions.hpp"
#include "tests/support/points.hpp"
#include "tests/support/textbook.hpp"

namespace gpufish::test {
namespace {

std::unique_ptr<Batch> loaded_batch(const Case& example) {
  auto batch = example.problem.kernels->make_batch({}, {});
  batch->set_data(0, example.problem.data);
  return batch;
}

std::vector<double> gradient_at(const Case& example, const std::vector<double>& point) {
  const std::vector<double> results = evaluate(example.problem, Operation::kSearch, point);
  return {results.begin() + 1, results.end()};
}

// By fourth-order differences.
std::vector<double> textbook_gradient(const Case& example, const std::vector<double>& point) {
  std::vector<double> gradient(point.size());
  for (std::size_t k = 0; k < point.size(); ++k) {
    const double step = 1e-3 * example.problem.parameters[k].scale;
    for (const auto& [steps, weight] : {std::pair{-2, 1}, {-1, -8}, {1, 8}, {2, -1}}) {
      std::vector<double> moved = point;
      moved[k] += steps * step;
      gradient[k] += weight * textbook_asmr(example, moved).objective / (12 * step);
    }
  }
  return gradient;
}

TEST(Asmr, EveryVariantFollowsTheTextbookRecursions) {
  for (const std::string& settings : every_variant()) {
    const Case example(settings);
    const std::vector<double> point = example.some_parameters(1);
    const Textbook expected = textbook_asmr(example, point);
    EXPECT_NEAR(evaluate(example.problem, Operation::kObjective, point)[0], expected.objective,
                1e-9)
        << settings;
    std::vector<double> outputs;
    for (const Quantity& output : example.problem.outputs)
      outputs.push_back(expected.outputs.at(output.label()));
    const std::vector<double> actual = evaluate(example.problem, Operation::kReport, point);
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      EXPECT_LT(relative_error({&actual[i], 1}, {&outputs[i], 1}), 1e-12) << settings << " " << i;
    }
  }
}

TEST(Asmr, GradientsAgreeWithTheTextbookAwayFromTheOptimum) {
  unsigned seed = 0;
  for (const std::string& settings : every_variant()) {
    const Case example(settings);
    const std::vector<double> point = example.some_parameters(++seed);
    EXPECT_LT(relative_error(gradient_at(example, point), textbook_gradient(example, point)), 1e-8)
        << settings;
  }
}

TEST(Asmr, TheGradientCheckNoticesAWrongDerivative) {
  const Case example("model=asmr3");
  const std::vector<double> point = example.some_parameters(0);
  std::vector<double> wrong = gradient_at(example, point);
  wrong[2] *= 1.0 + 1e-6;
  EXPECT_GT(relative_error(wrong, textbook_gradient(example, point)), 1e-8);
}

TEST(Asmr, TheSearchObjectiveDiffersOnlyByAConstant) {
  for (const std::string& settings : every_variant()) {
    const Case example(settings);
    const auto gap = [&](unsigned seed) {
      const std::vector<double> point = example.some_parameters(seed);
      return evaluate(example.problem, Operation::kObjective, point)[0] -
             evaluate(example.problem, Operation::kSearch, point)[0];
    };
    EXPECT_NEAR(gap(1), gap(2), 1e-10) << settings;
  }
}

TEST(Asmr, HessiansAgreeWithDifferencesOfTheGradient) {
  for (const std::string& settings : every_variant()) {
    const Case example(settings);
    Fit fit;
    fit.parameters = example.some_parameters(4);
    std::vector<double> expected;
    for (std::size_t k = 0; k < fit.parameters.size(); ++k) {
      const double step = 1e-5 * example.problem.parameters[k].scale;
      std::vector<double> point = fit.parameters;
      point[k] += step;
      const std::vector<double> above = gradient_at(example, point);
      point[k] -= 2 * step;
      const std::vector<double> below = gradient_at(example, point);
      for (std::size_t i = 0; i < point.size(); ++i)
        expected.push_back((above[i] - below[i]) / (2 * step));
    }
    EXPECT_LT(
        relative_error(hessians(*loaded_batch(example), example.problem, std::vector{0}, {&fit, 1}),
                       expected),
        1e-7)
        << settings;
  }
}

TEST(Asmr, ParametricTablesHaveThePredictedMeansAndNoImpossibleRecaptures) {
  constexpr int kDraws = 3000;
  for (const char* settings : {"model=asmr3", "model=asmr2 likelihood=negbin by-cohort=true"}) {
    const Case example(settings);
    const Textbook fitted = textbook_asmr(example, example.some_parameters(0));
    const auto batch =
        example.problem.kernels->make_batch({}, example.draws(Resample::kParametric));
    double caught = 0.0;
    for (std::uint32_t r = 0; r < kDraws; ++r) {
      batch->draw(std::vector{0}, std::vector{r});
      const std::vector<double> data = batch->data(0);
      for (int a = 0; a < example.tables.ages; ++a) {
        caught += data[example.tables.marks(1, a)];
        if (a > 0 && data[example.tables.marks(0, a - 1)] > 0) continue;
        ASSERT_EQ(data[example.tables.recaptures(1, a)], 0.0);
      }
    }
    const asmr::Structure shape =
        asmr::complete_model(example.variant, example.biology, example.tables);
    const asmr::Stock stock =
        asmr::stock_at(shape, example.problem.data, example.some_parameters(0));
    const double predicted = dot(stock.unmarked.row(1), stock.chance.row(1)).value();
    EXPECT_NEAR(stock.unmarked(1, 0).value(), fitted.outputs.at("recruits[2002]"), 1e-9);
    EXPECT_NEAR(caught / kDraws, predicted, 5 * std::sqrt(2 * predicted / kDraws)) << settings;
  }
}

}  // namespace
}  // namespace gpufish::test
