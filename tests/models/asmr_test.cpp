#include <gtest/gtest.h>

#include "host/engine/agreement.hpp"
#include "host/engine/hessian.hpp"
#include "models/asmr/model.hpp"
#include "tests/support/points.hpp"
#include "tests/support/textbook.hpp"

namespace gpufish::test {
namespace {

std::unique_ptr<Batch> loaded_batch(const Case& example) {
  auto batch = example.problem.kernels->make_batch({}, {});
  batch->set_data(0, example.problem.data);
  return batch;
}

std::vector<double> gradient_at(const Case& example, const std::vector<double>& point,
                                Operation operation = Operation::kObjective) {
  const std::vector<double> results = evaluate(example.problem, operation, point);
  return {results.begin() + 1, results.end()};
}

std::vector<double> dual_gradient(const Case& example, const std::vector<double>& point) {
  const asmr::Model model{example.setup.view()};
  std::vector<Dual<double>> scratch(model.scratch_size());
  std::vector<Dual<double>> parameters(point.size());
  std::vector<Dual<double>> unused(point.size());
  std::vector<double> gradient;
  for (std::size_t k = 0; k < point.size(); ++k) {
    for (std::size_t i = 0; i < point.size(); ++i) parameters[i] = {point[i], i == k ? 1.0 : 0.0};
    gradient.push_back(model
                           .objective(SerialTeam{}, parameters.data(), example.problem.data.data(),
                                      scratch.data(), unused.data())
                           .tangent);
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

TEST(Asmr, GradientsAgreeWithDualNumbersAwayFromTheOptimum) {
  for (const std::string& settings : every_variant()) {
    const Case example(settings);
    for (unsigned seed = 0; seed < 3; ++seed) {
      const std::vector<double> point = example.some_parameters(seed);
      const std::vector<double> expected = dual_gradient(example, point);
      EXPECT_LT(relative_error(gradient_at(example, point), expected), 1e-11) << settings;
      EXPECT_LT(relative_error(gradient_at(example, point, Operation::kSearch), expected), 1e-11)
          << settings;
    }
  }
}

TEST(Asmr, TheGradientCheckNoticesAWrongDerivative) {
  const Case example("model=asmr3");
  const std::vector<double> point = example.some_parameters(0);
  std::vector<double> wrong = gradient_at(example, point);
  wrong[2] *= 1.0 + 1e-8;
  EXPECT_GT(relative_error(wrong, dual_gradient(example, point)), 1e-11);
}

TEST(Asmr, TheSearchObjectiveDiffersOnlyByAConstant) {
  const Case example("model=asmr3");
  const auto gap = [&](unsigned seed) {
    const std::vector<double> point = example.some_parameters(seed);
    return evaluate(example.problem, Operation::kObjective, point)[0] -
           evaluate(example.problem, Operation::kSearch, point)[0];
  };
  EXPECT_NEAR(gap(1), gap(2), 1e-10);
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
    double predicted = 0.0;
    const std::vector<double> truth = example.draws(Resample::kParametric).truth;
    const asmr::TruthLayout at{example.tables};
    for (int a = 0; a < at.ages; ++a)
      predicted += truth[at.unmarked(1, a)] * truth[at.capture_probability(1, a)];
    EXPECT_NEAR(truth[at.unmarked(1, 0)], fitted.outputs.at("recruits[2002]"), 1e-9);
    EXPECT_NEAR(caught / kDraws, predicted, 5 * std::sqrt(2 * predicted / kDraws)) << settings;
  }
}

}  // namespace
}  // namespace gpufish::test
