// TMB's operations, against the standard library, Boost and Eigen.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <Eigen/LU>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <unsupported/Eigen/MatrixFunctions>

#include <complex>
#include <numbers>

#include "host/engine/equations.hpp"
#include "models/tape/derivative.hpp"
#include "models/tape/graph.hpp"
#include "models/tmb/identities.hpp"
#include "models/tmb/operations.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

using Wide = long double;

struct FunctionCase {
  const char* name;
  std::vector<double> others;  // operands after the first, unless `place` is 1
  std::vector<double> points;
  Wide (*truth)(Wide);
  int place = 0;
  bool has_derivatives = true;
};

// The series itself, term by term.
Wide tweedie_sum(Wide y, Wide dispersion, Wide power) {
  const Wide shape = (2 - power) / (power - 1);
  const Wide log_z =
      shape * std::log(y / (power - 1)) - (1 + shape) * std::log(dispersion) - std::log(2 - power);
  Wide total = 0;
  for (int j = 1; j < 100 + 40 * std::pow(y, 2 - power); ++j)
    total += std::exp(j * log_z - std::lgamma(j + 1.0L) - std::lgamma(j * shape));
  return std::log(total);
}

std::vector<FunctionCase> elementary_cases() {
  return {
      {"SinOp", {}, {-40.0, -3.1, 0.3, 3.2, 100.0}, [](Wide x) { return std::sin(x); }},
      {"CosOp", {}, {-40.0, -3.1, 0.0, 3.2, 100.0}, [](Wide x) { return std::cos(x); }},
      {"TanOp", {}, {-1.2, 0.4, 4.0}, [](Wide x) { return std::tan(x); }},
      {"AtanOp", {}, {-300.0, -1.0, 0.0, 0.7, 20.0}, [](Wide x) { return std::atan(x); }},
      {"AsinOp", {}, {-0.8, 0.0, 0.6}, [](Wide x) { return std::asin(x); }},
      {"AcosOp", {}, {-0.8, 0.0, 0.6}, [](Wide x) { return std::acos(x); }},
      {"Atan2", {-2.0}, {-3.0, 0.2, 5.0}, [](Wide x) { return std::atan2(x, -2.0L); }},
      {"Atan2", {0.5}, {-3.0, 0.0, 5.0}, [](Wide x) { return std::atan2(0.5L, x); }, 1},
      {"TanhOp", {}, {-30.0, 0.0, 0.8}, [](Wide x) { return std::tanh(x); }},
      {"AsinhOp", {}, {-30.0, 0.0, 0.8}, [](Wide x) { return std::asinh(x); }},
      {"AcoshOp", {}, {1.5, 30.0}, [](Wide x) { return std::acosh(x); }},
      {"AtanhOp", {}, {-0.7, 0.2}, [](Wide x) { return std::atanh(x); }},
      {"Expm1", {}, {-3.0, 0.0, 4e-3, 2.0}, [](Wide x) { return std::expm1(x); }},
      {"Log1p", {}, {-0.6, 0.0, 4e-3, 20.0}, [](Wide x) { return std::log1p(x); }},
      {"PowOp", {3.0}, {-2.0, 0.0, 1.5}, [](Wide x) { return x * x * x; }},
      {"PowOp", {-2.0}, {-2.0, 1.5}, [](Wide x) { return 1 / (x * x); }},
      {"PowOp", {1.25}, {0.5, 7.0}, [](Wide x) { return std::pow(x, 1.25L); }},
      {"PowOp", {0.0}, {0.5, 7.0}, [](Wide) { return 0.0L; }, 1},
      {"FloorOp", {}, {-2.5, -2.0, 0.5, 3.99}, [](Wide x) { return std::floor(x); }, 0, false},
      {"CeilOp", {}, {-2.5, -2.0, 0.5, 3.01}, [](Wide x) { return std::ceil(x); }, 0, false},
      {"RoundOp", {}, {-2.5, 0.5, 1.49}, [](Wide x) { return std::round(x); }, 0, false},
      {"TruncOp", {}, {-2.5, 0.5, 1.9}, [](Wide x) { return std::trunc(x); }, 0, false},
  };
}

std::vector<FunctionCase> special_cases() {
  namespace math = boost::math;
  constexpr Wide kRootTwo = std::numbers::sqrt2_v<Wide>;
  return {
      {"pnorm1", {}, {-6.0, -0.5, 0.0, 2.0}, [](Wide x) { return std::erfc(-x / kRootTwo) / 2; }},
      {"qnorm1", {}, {0.2, 0.5, 0.8}, [](Wide x) { return -kRootTwo * math::erfc_inv(2 * x); }},
      {"qnorm1",
       {},
       {1e-200, 1e-9, 0.999},
       [](Wide x) { return -kRootTwo * math::erfc_inv(2 * x); },
       0,
       false},
      {"bessel_k", {2.7}, {0.5, 3.0, 40.0}, [](Wide x) { return math::cyl_bessel_k(2.7L, x); }},
      {"bessel_k",
       {0.25},
       {1e-3, 0.02},
       [](Wide x) { return math::cyl_bessel_k(0.25L, x); },
       0,
       false},
      {"bessel_k", {1.5}, {0.0, 0.6, 8.0}, [](Wide x) { return math::cyl_bessel_k(x, 1.5L); }, 1},
      {"tweedie_logW",
       {2.0, 1.5},
       {0.3, 5.0, 900.0, 1e5},
       [](Wide x) { return tweedie_sum(x, 2.0L, 1.5L); }},
      {"tweedie_logW",
       {0.5, 1.875},
       {0.3, 5.0, 900.0},
       [](Wide x) { return tweedie_sum(x, 0.5L, 1.875L); }},
      {"tweedie_logW",
       {3.0, 1.125},
       {5.0, 900.0},
       [](Wide x) { return tweedie_sum(x, 3.0L, 1.125L); }},
      {"logspace_add",
       {1.0},
       {-800.0, 1.0, 3.0},
       [](Wide x) { return std::log(std::exp(x) + std::exp(1.0L)); }},
      {"logspace_sub",
       {1.0},
       {1.5, 30.0},
       [](Wide x) { return std::log(std::exp(x) - std::exp(1.0L)); }},
      {"logit_invcloglog",
       {},
       {-9.0, 0.0, 3.0},
       [](Wide x) { return std::log(std::expm1(std::exp(x))); }},
      {"logit_pnorm",
       {},
       {-9.0, 0.0, 3.0},
       [](Wide x) { return std::log(std::erfc(-x / kRootTwo) / std::erfc(x / kRootTwo)); }},
      {"lbeta", {2.5}, {0.5, 30.0}, [](Wide x) { return std::log(boost::math::beta(x, 2.5L)); }},
      {"ppois", {3.0}, {0.5, 9.0}, [](Wide x) { return math::gamma_q(4.0L, x); }, 1, false},
  };
}

// The value and its first three derivatives, as a back end plays them.
std::vector<double> taped_derivatives(const FunctionCase& own, double at) {
  const Problem problem = problem_of([&](Model& model) {
    const Real x = model.parameter("x", at);
    Vector operands(own.others.begin(), own.others.end());
    operands.insert(operands.begin() + own.place, x);
    Real y = tmb::translation_of(own.name)->to_one(operands);
    model.loss() += square(x);
    for (int order = 0; order < (own.has_derivatives ? 4 : 1); ++order) {
      if (order > 0) y = tape::gradient(y, std::array{x})[0];
      model.output({"y", std::to_string(order)}, y);
    }
  });
  return evaluate(problem, Operation::kReport, {at});
}

Wide by_differences(Wide (*function)(Wide), Wide x, int order) {
  constexpr Wide kStep = 1.0L / 256;
  if (order == 0) return function(x);
  const auto gap = [&](Wide step) {
    return by_differences(function, x + step, order - 1) -
           by_differences(function, x - step, order - 1);
  };
  return (8 * gap(kStep) - gap(2 * kStep)) / (12 * kStep);
}

TEST(TmbOperations, FunctionsHaveTheirValuesAndThreeDerivatives) {
  for (const auto& cases : {elementary_cases(), special_cases()}) {
    for (const FunctionCase& own : cases) {
      for (const double at : own.points) {
        int order = 0;
        for (const double ours : taped_derivatives(own, at)) {
          const auto truth = static_cast<double>(by_differences(own.truth, at, order));
          EXPECT_NEAR(ours, truth, (order == 0 ? 1e-11 : 1e-5) * (1.0 + std::abs(truth)))
              << own.name << " at " << at << ", derivative " << order;
          ++order;
        }
      }
    }
  }
}

TEST(TmbOperations, TheNormalTailKeepsItsDigits) {
  for (const double x : {-37.0, -20.0, -8.0, -1.0}) {
    const double ours = tmb::translation_of("pnorm1")->to_one(Vector{x}).value();
    EXPECT_NEAR(ours / (0.5 * std::erfc(-x / std::numbers::sqrt2)), 1.0, 1e-12) << x;
  }
}

TEST(TmbOperations, MinusInfinityStandsForNoneOnTheLogScale) {
  const Problem problem = problem_of([](Model& model) {
    const auto step = [](const char* name, const Real& x, const Real& y) {
      return tmb::translation_of(name)->to_one(Vector{x, y});
    };
    const Real x = model.parameter("x", 2.0);
    const Real none =
        step("logspace_add2", step("AddOp", x, -kInfinity), step("SubOp", x, kInfinity));
    model.output({"y"},
                 model.loss() += square(step("logspace_sub", step("logspace_add", none, x), none)));
  });
  EXPECT_EQ(evaluate(problem, Operation::kSearch, {3.0}), (std::vector{9.0, 6.0}));
}

TEST(TmbOperations, AValueThatAlgebraLeadsBackToIsRecognised) {
  tape::Graph graph;
  Model model = Model::recording(graph, {});
  const Real size = exp(model.parameter("log_size", 0.0));
  const Real mean = exp(model.parameter("log_mean", 0.0));
  const auto size_from = [&](const Real& variance) {
    const Real chance = mean / variance;
    return mean * chance / (1.0 - chance);
  };
  tmb::Identities identities;
  EXPECT_EQ(identities.simplest(size_from(mean + mean * mean / size)).node(), size.node());
  EXPECT_EQ(identities.simplest(-(0.375 * mean - size) + 0.75 * mean / 2.0).node(), size.node());
  // The least change in a constant makes it another function.
  const Real other = size_from(mean * std::nextafter(1.0, 2.0) + mean * mean / size);
  EXPECT_EQ(identities.simplest(other).node(), other.node());
}

std::vector<double> matrix_step(const char* name, std::vector<double> leading,
                                const std::vector<Eigen::MatrixXd>& matrices) {
  for (const Eigen::MatrixXd& each : matrices)
    leading.insert(leading.end(), each.data(), each.data() + each.size());
  const Vector operands(leading.begin(), leading.end());
  const tmb::Translation& step = *tmb::translation_of(name);
  return values_of(step.to_one != nullptr ? Vector{step.to_one(operands)} : step.to_many(operands));
}

auto is_matrix(const Eigen::MatrixXd& matrix, std::vector<double> leading = {}) {
  leading.insert(leading.end(), matrix.data(), matrix.data() + matrix.size());
  return ::testing::Pointwise(::testing::DoubleNear(1e-10 * (1.0 + matrix.norm())), leading);
}

TEST(TmbOperations, MatrixStepsAgreeWithEigen) {
  for (const int n : {1, 2, 7}) {
    const auto entry = [](Eigen::Index i, Eigen::Index j) {
      return std::sin(static_cast<double>(3 * i + 7 * j * j + 1)) - (i == j ? 4.0 : 0.0);
    };
    const Eigen::MatrixXd a = Eigen::MatrixXd::NullaryExpr(n, n, entry);
    const Eigen::MatrixXd wide = Eigen::MatrixXd::NullaryExpr(n, 3, entry);
    const Eigen::MatrixXd covariance = a * a.transpose();
    EXPECT_THAT(matrix_step("matmul", {1.0 * n, 3.0}, {a, wide}), is_matrix(a * wide));
    EXPECT_THAT(matrix_step("matinv", {}, {a}), is_matrix(a.inverse()));
    EXPECT_NEAR(matrix_step("logdet", {}, {a})[0], std::log(std::abs(a.determinant())), 1e-12);
    EXPECT_THAT(matrix_step("invpd", {}, {covariance}),
                is_matrix(covariance.inverse(), {std::log(covariance.determinant())}));
    EXPECT_THAT(matrix_step("expm", {1.0}, {-a}), is_matrix((-a).exp()));
  }
  EXPECT_THROW(matrix_step("matinv", {1.0, 2.0, 3.0}, {}), ModelError);
  EXPECT_THROW(matrix_step("matmul", {2.0, 2.0, 1.0, 1.0, 1.0}, {}), ModelError);
}

// By hand: the transform of (1, i, 0, 2).
TEST(TmbOperations, AFourierTransformAndItsInverse) {
  const auto near = ::testing::DoubleNear(1e-14);
  const std::vector<double> transform{3, 1, 2, 2, -1, -1, 0, -2};
  EXPECT_THAT(matrix_step("fft", {1, 0, 0, 1, 0, 0, 2, 0}, {}),
              ::testing::Pointwise(near, transform));
  EXPECT_THAT(matrix_step("ifft", transform, {}),
              ::testing::Pointwise(near, std::vector<double>{4, 0, 0, 4, 0, 0, 8, 0}));
}

}  // namespace
}  // namespace gpufish::test
