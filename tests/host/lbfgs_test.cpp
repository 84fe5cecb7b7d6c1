#include "host/optimise/lbfgs.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "models/core/dual.hpp"

namespace gpufish::test {
namespace {

using Number = Dual<double>;
using Function = std::function<Number(const std::vector<Number>&)>;

Number squared(const Number& x) { return x * x; }

class Minimiser {
 public:
  Minimiser(const Function& function, Start start, const std::vector<double>& inverse_root = {},
            int most = 5000)
      : preconditioner_{std::vector(start.point.size(), 1.0),
                        SquaredRoot(inverse_root, start.point.size())},
        search_(preconditioner_, {1e-7, 1e-16, most}) {
    const std::size_t n = start.point.size();
    start.lower.resize(n, -kInfinity);
    start.upper.resize(n, kInfinity);
    for (search_.start(start); search_.state() == Lbfgs::State::kRunning;) {
      std::vector<Number> x;
      for (std::size_t i = 0; i < n; ++i) {
        x.emplace_back(search_.trial()[i]);
        EXPECT_TRUE(x[i].value >= start.lower[i] && x[i].value <= start.upper[i]);
      }
      std::vector<double> gradient;
      for (Number& each : x) {
        each.tangent = 1.0;
        gradient.push_back(function(x).tangent);
        each.tangent = 0.0;
      }
      search_.tell(function(x).value, gradient);
      while (search_.awaits_product()) {
        std::vector<float> vector(preconditioner_.inverse_hessian.width());
        search_.write_factor(vector);
        multiply_each(preconditioner_.inverse_hessian, vector);
        search_.take_product(vector);
      }
    }
  }

  const Lbfgs* operator->() const { return &search_; }

  void expect_minimum(const std::vector<double>& at, double tolerance = 1e-6) const {
    EXPECT_EQ(search_.state(), Lbfgs::State::kConverged);
    for (std::size_t i = 0; i < at.size(); ++i) {
      EXPECT_NEAR(search_.point()[i], at[i], tolerance * (1e-3 + std::abs(at[i]))) << i;
    }
  }

 private:
  Preconditioner preconditioner_;
  Lbfgs search_;
};

Number rosenbrock(const std::vector<Number>& x) {
  Number sum(0.0);
  for (std::size_t i = 0; i < x.size(); i += 2)
    sum += 100.0 * squared(x[i + 1] - x[i] * x[i]) + squared(1.0 - x[i]);
  return sum;
}

// The functions, starts and minima are those of More, Garbow and Hillstrom (1981).
TEST(Lbfgs, SolvesRosenbrockInFewEvaluations) {
  const Minimiser result(rosenbrock, {{-1.2, 1.0}});
  result.expect_minimum({1.0, 1.0});
  EXPECT_LT(result->evaluations(), 70);
}

TEST(Lbfgs, SolvesExtendedRosenbrockWithAThousandParameters) {
  std::vector<double> start;
  for (int i = 0; i < 500; ++i) start.insert(start.end(), {-1.2, 1.0});
  Minimiser(rosenbrock, {start}).expect_minimum(std::vector(1000, 1.0));
}

TEST(Lbfgs, SolvesWood) {
  const auto wood = [](const std::vector<Number>& x) {
    return rosenbrock({x[0], x[1]}) + 90.0 * squared(x[3] - x[2] * x[2]) + squared(1.0 - x[2]) +
           10.0 * squared(x[1] + x[3] - 2.0) + 0.1 * squared(x[1] - x[3]);
  };
  Minimiser(wood, {{-3, -1, -3, -1}}).expect_minimum({1, 1, 1, 1});
}

TEST(Lbfgs, SolvesBeale) {
  const auto beale = [](const std::vector<Number>& x) {
    return squared(1.5 - x[0] * (1.0 - x[1])) + squared(2.25 - x[0] * (1.0 - squared(x[1]))) +
           squared(2.625 - x[0] * (1.0 - x[1] * squared(x[1])));
  };
  Minimiser(beale, {{1, 1}}).expect_minimum({3, 0.5});
}

TEST(Lbfgs, SolvesPowellWhoseHessianIsSingular) {
  const auto powell = [](const std::vector<Number>& x) {
    return squared(x[0] + 10.0 * x[1]) + 5.0 * squared(x[2] - x[3]) +
           squared(squared(x[1] - 2.0 * x[2])) + 10.0 * squared(squared(x[0] - x[3]));
  };
  Minimiser(powell, {{3, -1, 0, 1}}).expect_minimum({0, 0, 0, 0}, 1.0);
}

TEST(Lbfgs, SolvesTheBadlyScaledFunctions) {
  const auto brown = [](const std::vector<Number>& x) {
    return squared(x[0] - 1e6) + squared(x[1] - 2e-6) + squared(x[0] * x[1] - 2.0);
  };
  Minimiser(brown, {{1, 1}}).expect_minimum({1e6, 2e-6});
  const auto powell = [](const std::vector<Number>& x) {
    return squared(1e4 * x[0] * x[1] - 1.0) + squared(exp(-x[0]) + exp(-x[1]) - 1.0001);
  };
  Minimiser(powell, {{0, 1}}).expect_minimum({1.098e-5, 9.106}, 1e-3);
}

TEST(Lbfgs, StopsExactlyOnABound) {
  const Minimiser result(rosenbrock, {{-1.2, 1.0}, {-2, -2}, {0.5, 2}});
  result.expect_minimum({0.5, 0.25});
  EXPECT_EQ(result->point()[0], 0.5);
  EXPECT_TRUE(result->held(0));
  EXPECT_FALSE(result->held(1));
}

TEST(Lbfgs, LeavesABoundAndHoldsAFixedParameter) {
  Minimiser(rosenbrock, {{-9, 9, 2, 0}, {-2, -2, 2, -9}, {2, 2, 2, 9}})
      .expect_minimum({1, 1, 2, 4});
}

// Each problem is built backwards from its answer and the gradient there.
TEST(Lbfgs, SolvesRandomBoxedQuadratics) {
  std::mt19937 random(1);
  std::uniform_real_distribution uniform(-1.0, 1.0);
  for (int trial = 0; trial < 40; ++trial) {
    constexpr int kSize = 12;
    std::vector<double> answer(kSize);
    std::vector<double> root(std::size_t{kSize} * (kSize + 2));
    for (double& x : answer) x = std::clamp(2 * uniform(random), -1.0, 1.0);
    for (double& x : root) x = uniform(random);
    const auto quadratic = [&](const std::vector<Number>& x) {
      Number sum(0.0);
      for (std::size_t row = 0; row < root.size(); row += kSize) {
        Number product(0.0);
        for (int i = 0; i < kSize; ++i) product += root[row + i] * (x[i] - answer[i]);
        sum += squared(product);
      }
      for (int i = 0; i < kSize; ++i) sum -= std::trunc(answer[i]) * 0.3 * x[i];
      return sum;
    };
    Minimiser(quadratic,
              {std::vector(kSize, 0.0), std::vector(kSize, -1.0), std::vector(kSize, 1.0)})
        .expect_minimum(answer, 1e-4);
  }
}

TEST(SearchVectors, MatchPlainSumsAtRaggedSizes) {
  for (const std::size_t n : {1, 15, 16, 17, 50}) {
    // With ones on and above R's diagonal, (R R')[i][j] is n - max(i, j).
    std::vector<double> root(n * n);
    std::vector<double> x(n);
    std::vector<double> expected(n);
    for (std::size_t i = 0; i < n; ++i) {
      std::fill_n(&root[i * n], i + 1, 1.0);
      x[i] = static_cast<double>(i);
      for (std::size_t j = 0; j < n; ++j)
        expected[i] += static_cast<double>((n - std::max(i, j)) * j);
    }
    EXPECT_EQ(dot(x, x), (n - 1) * n * (2 * n - 1) / 6);
    const SquaredRoot matrix(root, n);
    std::vector<float> product(x.begin(), x.end());
    product.resize(matrix.width());
    multiply_each(matrix, product);
    for (std::size_t i = 0; i < n; ++i) EXPECT_NEAR(product[i], expected[i], 1e-6 * expected[i]);
  }
}

TEST(Lbfgs, TakesOneStepWithAnExactPreconditioner) {
  const auto bowl = [](const std::vector<Number>& x) {
    return 512.0 * squared(x[0] - 1.0) + squared(x[1] - 1.0) / 128.0;
  };
  const Minimiser result(bowl, {{0, 0}}, {1.0 / 32, 0, 0, 8});
  result.expect_minimum({1, 1});
  EXPECT_EQ(result->evaluations(), 2);
}

TEST(Lbfgs, ConvergesBelowTheRoundingErrorOfALargeObjective) {
  Minimiser([](const auto& x) { return rosenbrock(x) + 1e7; }, {{-1.2, 1.0}})
      .expect_minimum({1, 1});
}

TEST(Lbfgs, BacksAwayFromWhereTheObjectiveIsNotDefined) {
  Minimiser([](const auto& x) { return 50.0 * x[0] - log(x[0]); }, {{1.0}}).expect_minimum({0.02});
}

TEST(Lbfgs, NeverCallsAFailureConverged) {
  EXPECT_EQ(Minimiser(rosenbrock, {{-1.2, 1.0}}, {}, 5)->state(), Lbfgs::State::kOutOfEvaluations);
  EXPECT_EQ(Minimiser([](const auto& x) { return log(x[0]); }, {{-1.0}})->state(),
            Lbfgs::State::kNotFinite);
  const auto wrong_gradient = [](const std::vector<Number>& x) {
    return Number(squared(x[0]).value, -squared(x[0]).tangent);
  };
  EXPECT_EQ(Minimiser(wrong_gradient, {{1.0}})->state(), Lbfgs::State::kStalled);
  EXPECT_NE(Minimiser([](const auto& x) { return x[0]; }, {{0.0}})->state(),
            Lbfgs::State::kConverged);
}

}  // namespace
}  // namespace gpufish::test
