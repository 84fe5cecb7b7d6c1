// Derivatives of derivatives.
#include "models/tape/derivative.hpp"

#include <boost/math/special_functions/zeta.hpp>

#include <numbers>

#include "host/engine/agreement.hpp"
#include "models/tape/graph.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

using Formula = std::function<Real(const Vector&, const Vector&)>;

// Each order of derivative is taken along a direction of its own.
double direction_of(int order, std::size_t i) {
  return std::cos(1.0 + 2.0 * order + 1.7 * static_cast<double>(i));
}

// Its outputs are the formula, and then its derivatives up to `orders`.
Problem derivatives_of(const Formula& formula, int parameters, const std::vector<double>& data,
                       int orders) {
  return problem_of([=](Model& model) {
    const Vector x = model.parameters({{"x", "", false}}, numbered(1, parameters));
    Real y = formula(x, reals_of(model.data(data)));
    model.output({"y", "0"}, y);
    for (int order = 0; order < orders; ++order) {
      y = dot(tape::gradient(y, x),
              tabulated(parameters, [&](int i) { return direction_of(order, i); }));
      model.output({"y", std::to_string(order + 1)}, y);
    }
  });
}

// Each derivative is held against fourth-order differences of the one before it.
void expect_derivatives(const Problem& problem, const std::vector<double>& point, double step,
                        double tolerance) {
  const std::vector<double> exact = evaluate(problem, Operation::kReport, point);
  for (int order = 0; order + 1 < std::ssize(exact); ++order) {
    const auto at = [&](double steps) {
      std::vector<double> moved = point;
      for (std::size_t i = 0; i < moved.size(); ++i)
        moved[i] += steps * step * direction_of(order, i);
      return evaluate(problem, Operation::kReport, moved)[order];
    };
    const double expected = (8.0 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12.0 * step);
    EXPECT_NEAR(exact[order + 1], expected, tolerance * std::max(1.0, std::abs(expected)))
        << "order " << order + 1;
  }
}

// Of three positive parameters, and the counts 0, 4 and 25.
std::vector<Formula> every_step() {
  return {[](auto& x, auto&) { return x[0] * x[1] * x[2] * x[0] + square(x[1]) * x[1]; },
          [](auto& x, auto&) { return exp(x[0] * x[1]) + log(x[1] * x[2]) * x[0]; },
          [](auto& x, auto&) { return x[0] / (x[1] + x[2]) + sqrt(x[0] * x[2]); },
          [](auto& x, auto&) { return logistic(x[0] * x[1]) + logistic(-x[2]); },
          [](auto& x, auto&) { return softplus(x[0] * x[1]) * softplus(-x[2]); },
          [](auto& x, auto&) { return log_gamma(x[0]) + log_gamma(9.0 * x[1] * x[2]); },
          [](auto& x, auto& n) { return x_log_y(n[0], n[0] * x[0]) + x_log_y(n[1], x[1] * x[2]); },
          [](auto& x, auto&) { return x_log_y(x[0], x[1]) + pow(x[1], x[2]); },
          [](auto& x, auto& n) {
            return log_rising(x[0] * x[1], n[2]) + log_rising(n[0] * x[1], n[0]);
          },
          [](auto& x, auto&) {
            Real total;
            for (const Real& z : {1e-5 * x[0], 0.05 * x[0], x[0], x[1] * x[2]})
              total += mean_survival(z, exp(-z)) * x[1];
            return total;
          },
          [](auto& x, auto& n) {
            return NegativeBinomial(x[0] * x[2], x[1]).loss(n[0]) +
                   NegativeBinomial(n[0] * x[0], x[1]).loss(n[0]) +
                   NegativeBinomial(x[2], x[1] * x[0]).loss(n[2]);
          },
          [](auto& x, auto& n) {
            return running_log_sum(x[0] * x[1], n, std::array{0.5, 0.1, 0.02});
          },
          [](auto& x, auto&) {
            const ConstantMatrix matrix(5, 3, [](int i, int j) { return 0.1 * (1 + i * j); });
            return dot(shares_of(matrix * x), matrix * Vector{square(x[0]), 1.0, x[1]});
          },
          [](auto& x, auto& n) {
            const LowerTriangularMatrix growth(
                6, [&](int i, int j) { return j == 2 ? n[1] : x[(i + j) % 3] / (i + 2.0); });
            const Vector once = growth * Vector{x[0], 1.0, 0.0, n[1], -x[2], x[1]};
            return 0.01 * dot(growth * once, once);
          },
          [](auto& x, auto&) { return largest(x) * square(smaller(x[0], x[1])) * x[0]; }};
}

TEST(Derivatives, EveryStepMatchesDifferencesToTheFourthOrder) {
  int number = 0;
  for (const Formula& formula : every_step()) {
    SCOPED_TRACE(number++);
    expect_derivatives(derivatives_of(formula, 3, {0, 4, 25}, 4), {0.7, 1.9, 3.1}, 1e-3, 1e-7);
  }
}

// The arm that is not taken has the same formula at negative values, and NaN besides.
TEST(Derivatives, EveryStepDoesSoInsideASelect) {
  int number = 0;
  for (const Formula& formula : every_step()) {
    SCOPED_TRACE(number++);
    const Formula branching = [&](const Vector& x, const Vector& n) {
      const Real other = formula(Reals(x) * -1.0, n) * sqrt(-x[0]);
      return log(2.0 + square(select(x[0] > 0.0, select(x[1] > 5.0, other, formula(x, n)), other)));
    };
    expect_derivatives(derivatives_of(branching, 3, {0, 4, 25}, 4), {0.7, 1.9, 3.1}, 2e-4, 1e-6);
  }
}

// At x = 0 the adjoint of the arm is 0, but its slope is not. (e^3x - 1)^2 = e^6x - 2 e^3x + 1.
TEST(Derivatives, AnAdjointOfZeroInABranchKeepsItsCurvature) {
  const Formula formula = [](auto& x, auto&) {
    return square(select(x[0] > 0.0, sqrt(x[0]) * log(x[0]), exp(3.0 * x[0]) - 1.0));
  };
  const auto found = evaluate(derivatives_of(formula, 1, {}, 5), Operation::kReport, {0.0});
  double along = 1.0;
  for (int order = 1; order <= 5; ++order) {
    along *= direction_of(order - 1, 0);
    EXPECT_NEAR(found[order] / along, std::pow(6.0, order) - 2.0 * std::pow(3.0, order), 1e-9);
  }
}

// The n-th derivative of ln Gamma at 1 is (-1)^n (n - 1)! zeta(n).
TEST(Derivatives, OfLogGammaAreThePolygammaFunctions) {
  const Formula formula = [](auto& x, auto&) { return log_gamma(x[0]); };
  const auto found = evaluate(derivatives_of(formula, 1, {}, 6), Operation::kReport, {1.0});
  double factor = -direction_of(0, 0);
  for (int order = 2; order <= 6; ++order) {
    factor *= -(order - 1.0) * direction_of(order - 1, 0);
    EXPECT_NEAR(found[order] / factor, boost::math::zeta(1.0 * order), 1e-13) << order;
  }
}

TEST(Derivatives, OfRandomFormulasMatchDifferencesOnEveryBackEnd) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const Problem problem =
        derivatives_of([seed](auto& x, auto& n) { return random_formulas(seed, x, n)[0]; },
                       kFormulaParameters, {kFormulaData.begin(), kFormulaData.end()}, 3);
    const std::vector<double> point = scattered_point(random_problem(seed), seed);
    expect_derivatives(problem, point, 1e-5, 1e-6);
    for (const Backend backend : available_backends()) {
      std::vector<double> found(4);
      const auto batch = problem.kernels->make_batch({backend, 1}, {});
      batch->set_data(0, problem.data);
      batch->run(Operation::kReport, std::array{0}, point, found);
      EXPECT_LT(relative_error(found, evaluate(problem, Operation::kReport, point)), 1e-10);
    }
  }
}

TEST(Derivatives, ThatCannotBeTakenAreRefusedByName) {
  const auto expect = [](const Formula& formula, int orders, const char* name) {
    EXPECT_THAT([&] { derivatives_of(formula, 2, {1.5}, orders); },
                ::testing::ThrowsMessage<ModelError>(HasSubstr(name)));
  };
  const Formula shares = [](auto& x, auto&) {
    return gamma_shares(x[0], Vector{x[1]}, Vector{log(x[1])})[0];
  };
  const Formula root = [](auto& x, auto&) {
    return falling_root([&](const Real& y) { return x[0] - y * y * y; }, 0.0, 5.0);
  };
  for (const Formula& formula : {shares, root})
    expect_derivatives(derivatives_of(formula, 2, {}, 1), {2.0, 1.5}, 1e-3, 1e-7);
  expect(shares, 2, "gamma_shares");
  expect(root, 2, "falling_root");
  expect([](auto& x, auto&) { return floor(x[0]) * x[1]; }, 1, "floor");
  expect([](auto& x, auto& n) { return floor(n[0]) * x[1]; }, 0, "floor");
}

// The cube root's second derivative is -2/9 x^(-5/3).
TEST(Derivatives, AHessianHasTheCurvatureOfARoot) {
  const Problem problem = problem_of([](Model& model) {
    const Real x = model.parameter("x", 1.0);
    model.loss() += falling_root([&](const Real& y) { return x - y * y * y; }, 0.0, 5.0);
    model.output({"same"}, x);
  });
  EXPECT_NEAR(evaluate(problem, Operation::kCurvature, {8.0, 1.0})[0], -1.0 / 144.0, 1e-8);
}

}  // namespace
}  // namespace gpufish::test
