#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "host/engine/agreement.hpp"
#include "host/engine/base_fit.hpp"
#include "host/maths/statistics.hpp"
#include "models/core/variates.hpp"
#include "models/tape/graph.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;
using ::testing::ThrowsMessage;

// Of these parameters and data. It is also the only output.
Problem problem_with(const std::vector<double>& starts, const std::vector<double>& data,
                     const std::function<Real(const Vector&, const Vector&)>& objective) {
  return problem_of([=](Model& model) {
    Vector x;
    for (const double start : starts)
      x.push_back(model.parameter({{"x", std::to_string(x.size()), false}, start, 0.1}));
    model.output({"y"}, model.loss() += objective(x, reals_of(model.data(data))));
  });
}

std::vector<double> slopes_of(const Problem& problem, const std::vector<double>& point) {
  const std::vector<double> results = evaluate(problem, Operation::kSearch, point);
  return {results.begin() + 1, results.end()};
}

double objective_of(const Problem& problem) {
  return evaluate(problem, Operation::kObjective, point_of(problem, {}))[0];
}

std::vector<Dual<double>> formulas_along(unsigned seed, const std::vector<double>& point,
                                         std::size_t k) {
  std::vector<Dual<double>> x;
  for (std::size_t i = 0; i < point.size(); ++i) x.emplace_back(point[i], i == k ? 1.0 : 0.0);
  return random_formulas(seed, x,
                         std::vector<Dual<double>>(kFormulaData.begin(), kFormulaData.end()));
}

TEST(Tape, RandomFormulasAgreeWithDualNumbers) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    const Problem problem = random_problem(seed);
    const std::vector<double> point = scattered_point(problem, seed);
    std::vector<double> gradient;
    std::vector<double> squared_slopes(4);
    std::vector<double> with_directions = point;
    for (std::size_t k = 0; k < point.size(); ++k) {
      const auto expected = formulas_along(seed, point, k);
      gradient.push_back(expected[0].tangent);
      if (std::cmp_greater_equal(k, spread_directions(kFormulaParameters))) continue;
      for (int i = 0; i < 4; ++i) squared_slopes[i] += square(expected[1 + i].tangent);
      for (std::size_t i = 0; i < point.size(); ++i) with_directions.push_back(i == k ? 1.0 : 0.0);
    }
    const auto expected = formulas_along(seed, point, 0);
    ASSERT_NEAR(evaluate(problem, Operation::kObjective, point)[0], expected[0].value, 1e-11)
        << seed;
    ASSERT_NEAR(evaluate(problem, Operation::kReport, point)[3], expected[4].value, 1e-12) << seed;
    ASSERT_THAT(slopes_of(problem, point), Pointwise(DoubleNear(1e-10), gradient)) << seed;
    ASSERT_THAT(evaluate(problem, Operation::kReportSpread, with_directions),
                Pointwise(DoubleNear(1e-10), squared_slopes))
        << seed;
  }
}

TEST(Tape, HessiansOfRandomFormulasAgreeWithDifferences) {
  for (unsigned seed = 0; seed < 100; ++seed) {
    const Problem problem = random_problem(seed);
    std::vector<double> inputs = scattered_point(problem, seed);
    std::vector<double> above = inputs;
    std::vector<double> below = inputs;
    for (int i = 0; i < kFormulaParameters; ++i) {
      inputs.push_back(std::cos(i));
      above[i] += 1e-7 * std::cos(i);
      below[i] -= 1e-7 * std::cos(i);
    }
    std::vector<double> bends = slopes_of(problem, above);
    for (int i = 0; i < kFormulaParameters; ++i)
      bends[i] = (bends[i] - slopes_of(problem, below)[i]) / 2e-7;
    ASSERT_LT(relative_error(evaluate(problem, Operation::kCurvature, inputs), bends), 1e-6)
        << seed;
  }
}

TEST(Tape, EveryBackEndPlaysRandomFormulasAlike) {
  for (const Backend backend : available_backends()) {
    for (unsigned seed = 0; seed < 20; ++seed) {
      const Problem problem = random_problem(seed);
      const auto batch = problem.kernels->make_batch({backend, 13}, {});
      const Agreement agreement = compare_with_reference(problem, nullptr, *batch, 13);
      EXPECT_TRUE(agreement.good())
          << describe(backend) << " " << seed << ": " << agreement.describe();
    }
  }
}

TEST(Tape, SpecialStepsHaveExactDerivativesWithZeroCountsToo) {
  const ConstantMatrix matrix(
      6, 3, [](int row, int column) { return row > 3 + column ? 0.0 : 1.0 + row * column; });
  const std::vector<std::function<Real(const Vector&, const Vector&)>> objectives{
      [](auto& x, auto& n) { return Poisson{x[0] * x[1]}.loss(n[0]) + Poisson{x[2]}.loss(n[1]); },
      [](auto& x, auto& n) {
        return NegativeBinomial(x[0], x[1]).loss(n[0]) + NegativeBinomial(x[2], x[1]).loss(n[2]);
      },
      [](auto& x, auto& n) {
        return Binomial{n[1], logistic(x[0] - x[1])}.loss(n[1]);
      },
      [](auto& x, auto& n) {
        return Normal{x[0], x[1]}.loss(n[0]) + Lognormal{x[2], x[0]}.loss(n[2]);
      },
      [](auto& x, auto& n) {
        return log_rising(x[0], n[0]) + log_rising(x[1], n[2]) * log_rising(x[0], x[2]);
      },
      [](auto& x, auto&) {
        return x_log_y(x[0], x[1]) + pow(x[1], x[2]) + largest(x) * smaller(x[0], x[1]);
      },
      [](auto& x, auto&) { return square(mean_survival(1e-4 * x[0], exp(-1e-4 * x[0]))) * 1e4; },
      [&](auto& x, auto&) {
        return dot(shares_of(matrix * Vector{x[0], 2.0 * x[1], 1.0}), matrix * x);
      },
      [](auto& x, auto& n) {
        const LowerTriangularMatrix growth(
            6, [&](int i, int j) { return j == 2 ? n[1] : x[(i + j) % 3] / (i + 2.0); });
        const Vector once = growth * Vector{x[0], 1.0, 0.0, n[2], -x[2], x[1]};
        return 0.01 * dot(growth * once, once);
      },
      [](auto& x, auto&) {
        const Vector edges{0.5 * x[1], 2.0 * x[1], 11.0 * x[1]};
        return dot(gamma_shares(x[0], edges, Vector{log(edges[0]), log(edges[1]), log(edges[2])}),
                   x);
      }};
  for (std::size_t i = 0; i < objectives.size(); ++i) {
    SCOPED_TRACE(i);
    const Problem problem = problem_with({0.7, 1.9, 3.1}, {0, 4, 25}, objectives[i]);
    expect_exact_derivatives(problem, scattered_point(problem, 1));
  }
}

// With entries 2, 4, 6 ... along each row, a row's product with 1, 2, 3 ... is twice a sum of
// squares.
TEST(Tape, ATriangleTimesAVectorHasItsClosedForm) {
  for (int row = 0; row < 9; ++row) {
    const Problem problem = problem_with({2.0}, {}, [&](auto& x, auto&) {
      const LowerTriangularMatrix matrix(9, [&](int, int j) { return x[0] * (j + 1.0); });
      return (matrix * tabulated(9, [](int j) { return Real(j + 1.0); }))[row];
    });
    EXPECT_EQ(objective_of(problem), (row + 1) * (row + 2) * (2 * row + 3) / 3.0);
  }
}

// From R's dnorm, dlnorm, dpois, dnbinom and dbinom.
TEST(Tape, DensitiesHaveTheirKnownValues) {
  const auto loss = [](const std::function<Real(const Real&, const Real&)>& of) {
    return objective_of(problem_with({2.5}, {4}, [&](auto& x, auto& n) { return of(x[0], n[0]); }));
  };
  EXPECT_NEAR(loss([](auto& x, auto& n) {
                return Normal{x, 2.0}.loss(n);
              }),
              1.89333571376462, 1e-12);
  EXPECT_NEAR(loss([](auto& x, auto& n) {
                return Lognormal{x, 2.0}.loss(n);
              }),
              3.15342260614368, 1e-12);
  EXPECT_NEAR(loss([](auto& x, auto& n) { return Poisson{x}.loss(n) + log_factorial(n); }),
              2.01289090285133, 1e-12);
  EXPECT_NEAR(loss([](auto& x, auto& n) { return NegativeBinomial(x, 3.0).loss(n); }),
              2.26418665106582, 1e-12);
  EXPECT_NEAR(loss([](auto& x, auto& n) {
                return Binomial{9.0, x / 10.0}.loss(n) - std::log(126.0);
              }),
              2.14730589978699, 1e-12);
}

TEST(Tape, AnEmptyCellAddsNothingAndAnImpossibleCountIsInfinite) {
  for (const double count : {0.0, 1.0}) {
    const Problem problem = problem_with({2.0}, {count, 0.0}, [](auto& x, auto& n) {
      return Poisson{x[0] * n[1]}.loss(n[0]) + NegativeBinomial(x[0] * n[1], x[0]).loss(n[0]);
    });
    EXPECT_EQ(objective_of(problem), count == 0.0 ? 0.0 : kInfinity);
    if (count > 0.0) continue;
    EXPECT_EQ(slopes_of(problem, {2.0})[0], 0.0);
    EXPECT_EQ(evaluate(problem, Operation::kCurvature, {2.0, 1.0})[0], 0.0);
  }
}

// At x = 0, on the bound, the other branch has an infinite slope. The adjoint of the branch that is
// taken is 0 there too, but not its tangent.
TEST(Tape, ABranchThatIsNotTakenLeavesNoTraceEvenOnABound) {
  const Problem problem = problem_with({0.0}, {}, [](auto& x, auto&) {
    return square(select(x[0] > 0.0, sqrt(x[0]) * log(x[0]), exp(3.0 * x[0]) - 1.0));
  });
  EXPECT_EQ(evaluate(problem, Operation::kSearch, {0.0}), (std::vector{0.0, 0.0}));
  EXPECT_NEAR(evaluate(problem, Operation::kCurvature, {0.0, 1.0})[0], 18.0, 1e-12);
}

// Both arms need the root, so it is guarded only where the whole choice is in a branch.
TEST(Tape, AChoiceBetweenAValueAndAFunctionOfItHasBothSlopes) {
  const auto kept_positive = [](const Real& x) { return select(x > 1.0, x, 1.0 / (2.0 - x)); };
  const Problem open =
      problem_with({1.0}, {}, [&](auto& x, auto&) { return kept_positive(sqrt(x[0])); });
  EXPECT_NEAR(slopes_of(open, {4.0})[0], 0.25, 1e-15);
  EXPECT_NEAR(slopes_of(open, {0.25})[0], 1.0 / 2.25, 1e-15);
  const Problem guarded = problem_with({1.0}, {}, [&](auto& x, auto&) {
    return select(x[0] > 0.0, kept_positive(sqrt(x[0])), square(x[0]));
  });
  EXPECT_EQ(slopes_of(guarded, {-1.0})[0], -2.0);
}

TEST(Tape, TheHandWrittenRunningLogAgreesWithItsStepsSpelledOut) {
  const std::vector<double> steps{0.0, 1.5, 2.0, 2.5, 9.0};
  const std::vector<double> counts{0, 7, 0, 1, 30};
  const Problem quick = problem_with(
      {1.0}, counts, [&](auto& x, auto& n) { return running_log_sum(2.0 * exp(x[0]), n, steps); });
  const Problem plain = problem_with({1.0}, counts, [&](auto& x, auto& n) {
    Real running = 2.0 * exp(x[0]);
    Real total;
    for (std::size_t k = 0; k < steps.size(); ++k)
      total += x_log_y(n[k], running += steps[k] * n[k]);
    return total;
  });
  for (const double x : {-800.0, -3.0, 0.0, 25.0}) {
    EXPECT_THAT(evaluate(quick, Operation::kSearch, {x}),
                Pointwise(DoubleNear(1e-11), evaluate(plain, Operation::kSearch, {x})));
    EXPECT_NEAR(evaluate(quick, Operation::kCurvature, {x, 1.0})[0],
                evaluate(plain, Operation::kCurvature, {x, 1.0})[0], 1e-11);
  }
}

TEST(Tape, ARootHasTheSlopeOfItsImplicitFunction) {
  const Problem problem = problem_with({8.0}, {}, [](auto& x, auto&) {
    return falling_root([&](const Real& y) { return x[0] - y * y * y; }, 0.0, 5.0);
  });
  EXPECT_NEAR(objective_of(problem), 2.0, 1e-12);
  EXPECT_NEAR(slopes_of(problem, {8.0})[0], 1.0 / 12.0, 1e-7);
  EXPECT_TRUE(std::isnan(evaluate(problem, Operation::kObjective, {126.0})[0]));
}

TEST(Tape, ASearchLeavesOutTheTermsOfTheDataAlone) {
  const Problem problem =
      problem_with({3.0}, {5.0}, [](auto& x, auto& n) { return square(x[0]) + log(n[0]) + 7.0; });
  EXPECT_NEAR(objective_of(problem), 16.0 + std::log(5.0), 1e-14);
  EXPECT_EQ(evaluate(problem, Operation::kSearch, {3.0}), (std::vector{9.0, 6.0}));
}

TEST(Tape, ASearchKeepsTermsThatChangeWithoutASlope) {
  const Problem problem = problem_with({3.0}, {}, [](auto& x, auto&) {
    return square(x[0]) + held_constant(x[0]) + select(x[0] > 2.0, 100.0, 0.0);
  });
  EXPECT_EQ(evaluate(problem, Operation::kSearch, {3.0}), (std::vector{112.0, 6.0}));
}

TEST(Tape, MistakesInAModelAreNamed) {
  const auto expect = [](const std::function<Real(const Vector&, const Vector&)>& objective,
                         const char* message) {
    EXPECT_THAT(
        [&] {
          problem_with({1.0, 2.0}, {3.0}, objective);
        },
        ThrowsMessage<ModelError>(HasSubstr(message)));
  };
  expect([](auto& x, auto& n) { return exp(x[1]) * n[0] > 1.0 ? x[0] : x[1]; },
         "branches on the parameter x[1]");
  expect([](auto& x, auto&) { return x[0] < 0.0 ? Real(0.0) : x[0]; },
         "write select(condition, yes, no)");
  expect([](auto& x, auto& n) { return n[0] > 0.0 ? x[0] : x[1]; }, "branches on the data");
  expect([](auto& x, auto&) { return std::exp(x[0].value()); }, "depends on the parameter x[0]");
  expect([](auto& x, auto&) { return Array<>(2, x)(1, 0); }, "(1, 0) of an array of 1 by 2");
  expect([](auto& x, auto& n) { return dot(x, n); }, "multiplies 2 values by 1");
}

TEST(Tape, OnePastItsLimitIsRefusedAsSoonAsItGetsThere) {
  std::size_t steps = 0;
  const auto endless = [&](const Vector& x, const Vector&) {
    Real y = x[0];
    for (; steps < 10 * tape::kMostOperands; ++steps) y = exp(y);
    return y;
  };
  EXPECT_THAT([&] { problem_with({1.0}, {}, endless); },
              ThrowsMessage<tape::TooLarge>(HasSubstr("over 3 million operands")));
  EXPECT_EQ(steps, tape::kMostOperands);
}

// The mean of four values with an sd of 2, so the standard error is 1.
TEST(Tape, OneStatementGivesTheFitTheResidualsAndTheSimulator) {
  const Problem problem = problem_of([](Model& model) {
    const Real mu = model.parameter("mu", 0.0);
    int year = 2000;
    for (const double x : {3.0, 5.0, kMissing, 9.0, 11.0})
      model.observe("size", ++year, x, Normal{mu, 2.0});
    model.output({"twice"}, 2.0 * mu);
  });
  const Fit fit = fit_once(problem, {});
  EXPECT_THAT(fit.values, Pointwise(DoubleNear(1e-9), std::vector{7.0, 14.0}));
  EXPECT_THAT(fit.variances, Pointwise(DoubleNear(1e-9), std::vector{1.0, 4.0}));
  EXPECT_THAT(problem.residuals(std::vector{7.0}).csv(),
              HasSubstr("size,2002,5,7,-1\nsize,2004,9,7,1\n"));
  EXPECT_NEAR(values_at(problem, {7.0}).at("nll_size"),
              5.0 + 2.0 * std::log(8.0 * std::numbers::pi), 1e-12);

  const auto batch =
      problem.kernels->make_batch({}, problem.draws(Resample::kParametric, fit.parameters));
  std::vector<double> means;
  for (std::uint32_t r = 0; r < 4000; ++r) {
    batch->draw(std::vector{0}, std::vector{r});
    means.push_back(mean_of(batch->data(0)));
  }
  EXPECT_NEAR(mean_of(means), 7.0, 0.06);
  EXPECT_NEAR(variance_of(means), 1.0, 0.08);
}

TEST(Tape, DrawsFromOneStreamFollowOneAnother) {
  const auto equations = [](Model& model) {
    model.output({"x"}, model.parameter("x", 0.0));
    const std::vector<Datum> data = model.data(std::vector(3, 0.0));
    if (!model.is_simulating()) return;
    Stream stream = model.stream(5);
    const Real count = stream.poisson(40.0);
    model.simulate(data[0], count);
    model.simulate(data[1], stream.binomial(count, 0.3));
    model.simulate(data[2], stream.normal());
  };
  Draws draws = simulator_of(equations, {});
  draws.seed = 9;
  const auto batch = problem_of(equations).kernels->make_batch({}, draws);
  for (std::uint32_t r = 0; r < 20; ++r) {
    RandomStream stream({9, r, Purpose::kParametric}, 5);
    const double count = draw_poisson(stream, 40.0);
    batch->draw(std::vector{0}, std::vector{r});
    EXPECT_EQ(batch->data(0),
              (std::vector{count, draw_binomial(stream, count, 0.3), stream.normal()}));
  }
}

TEST(Tape, TheLogarithmOfEveryBackEndIsGoodToTheLastBits) {
  const Problem problem = problem_with({1.0}, {}, [](auto& x, auto&) { return log(x[0]); });
  std::vector<double> points{0.0, -1.0, kInfinity, kMissing, 1.0, 5e-324, 1e-310, 1.7e308};
  for (int i = -3000; i < 3000; ++i)
    points.insert(points.end(), {std::exp(0.233 * i), 1.0 + 1.7e-4 * i, 1.0 + 1e-13 * i});
  for (const Backend backend : available_backends()) {
    std::vector<double> logs(points.size());
    problem.kernels->make_batch({backend, 64}, {})
        ->run(Operation::kReport, std::vector(points.size(), 0), points, logs);
    for (std::size_t i = 0; i < points.size(); ++i)
      ASSERT_THAT(logs[i], ::testing::NanSensitiveDoubleEq(std::log(points[i])))
          << describe(backend) << " " << points[i];
  }
}

}  // namespace
}  // namespace gpufish::test
