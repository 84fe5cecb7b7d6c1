#include "host/engine/equations.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

int separable_in(const std::function<Real(const Vector&, const Vector&)>& objective) {
  return problem_of([=](Model& model) {
           const Vector x = model.parameters({{"x", "", false}}, numbered(1, 4));
           model.loss() += objective(x, {model.datum(0.0)});
           model.output({"all"}, exp(sum(x)));
         })
      .separable;
}

TEST(HessianPattern, CountsTheLeadingParametersThatNeverMeet) {
  EXPECT_EQ(separable_in([](auto& x, auto&) { return dot(x, x) + exp(x[2]); }), 4);
  EXPECT_EQ(separable_in([](auto& x, auto&) { return (exp(x[0]) + square(x[1]) + x[2]) * x[3]; }),
            3);
  EXPECT_EQ(separable_in([](auto& x, auto&) { return (x[0] + x[3]) * (x[0] + x[2]); }), 2);
  EXPECT_EQ(separable_in([](auto& x, auto&) { return log(x[0] + x[1]); }), 1);
  // A datum of 0, and an arm that is not taken, may differ in a replicate.
  EXPECT_EQ(separable_in([](auto& x, auto& n) { return n[0] * x[1] * x[2]; }), 2);
  EXPECT_EQ(separable_in([](auto& x, auto& n) { return select(n[0] > 0.0, x[0] * x[1], x[2]); }),
            1);
  EXPECT_EQ(separable_in([](auto& x, auto&) { return select(x[0] > x[1], square(x[0]), x[1]); }),
            4);
}

TEST(HessianPattern, OfEachModelHoldsItsTrueHessian) {
  for (const auto& [settings, least] : std::map<std::string, int>{{"model=asmr3", 13},
                                                                  {"model=asmr2", 1},
                                                                  {"model=petersen", 2},
                                                                  {"model=integrated", 10},
                                                                  {"model=cjs", 1},
                                                                  {"model=sca", 1}}) {
    const Problem problem = load_problem(settings);
    EXPECT_GE(problem.separable, least) << settings;
    for (int i = 0; i < problem.separable; ++i) {
      std::vector<double> inputs = scattered_point(problem, 1);
      inputs.resize(2 * problem.parameters.size());
      inputs[problem.parameters.size() + i] = 1.0;
      const std::vector<double> column = evaluate(problem, Operation::kCurvature, inputs);
      for (int j = 0; j < i; ++j) EXPECT_EQ(column[j], 0.0) << settings;
    }
  }
}

}  // namespace
}  // namespace gpufish::test
