#include "host/studies/mcmc.hpp"

#include <cmath>
#include <numbers>

#include "host/engine/base_fit.hpp"
#include "host/maths/statistics.hpp"
#include "host/studies/mixing.hpp"
#include "tests/support/toy_model.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

struct Series {
  int length;
  int chains;
  double memory;
  double shift;  // of each chain from the last
  bool tied;
  Mixing expected;
};

// An autoregression driven by the minimal standard generator, which R can repeat exactly.
std::vector<double> draws_of(const Series& series) {
  std::vector<double> draws;
  std::int64_t state = 1;
  for (int chain = 1; chain <= series.chains; ++chain) {
    double x = 0.0;
    for (int i = 0; i < series.length; ++i) {
      state = state * 16807 % 2147483647;
      x = series.memory * x + static_cast<double>(state) / 2147483647 - 0.5;
      const double value = x + series.shift * chain;
      draws.push_back(series.tied ? std::floor(4 * value) : value);
    }
  }
  return draws;
}

// Expected values are from rhat, ess_bulk and ess_tail of R's posterior 1.4.0.
TEST(Mixing, MatchesThePosteriorPackage) {
  for (const Series& series : std::vector<Series>{
           {200, 4, 0.5, 0, false, {1.00344545611, 274.552623611, 496.118241273}},
           {101, 3, 0.9, 0.2, false, {1.26712353364, 9.72142067003, 61.9465219609}},
           {300, 2, -0.7, 0, false, {1.00150268113, 1666.89075023, 604.02864534}},
           {150, 4, 0.3, 0, true, {1.00164443338, 320.090201875, 446.73063241}},
           {500, 1, 0.99, 0, false, {1.05162546033, 10.8864927468, 12.8577620499}},
           {9, 4, 0, 0, false, {1.01878781279, 16, 16}},
       }) {
    const Mixing mixing = mixing_of(draws_of(series), series.chains);
    EXPECT_NEAR(mixing.rhat, series.expected.rhat, 1e-9) << series.length;
    EXPECT_NEAR(mixing.ess_bulk, series.expected.ess_bulk, 1e-6) << series.length;
    EXPECT_NEAR(mixing.ess_tail, series.expected.ess_tail, 1e-6) << series.length;
  }
  EXPECT_TRUE(std::isnan(mixing_of(std::vector(100, 1.0), 2).rhat));
}

void expect_posterior(const std::vector<double>& draws, int chains, double mean, double sd) {
  const Mixing mixing = mixing_of(draws, chains);
  EXPECT_LT(mixing.rhat, 1.03);
  EXPECT_NEAR(mean_of(draws), mean, 4 * sd / std::sqrt(mixing.ess_bulk));
  EXPECT_NEAR(std::sqrt(variance_of(draws)), sd, 5 * sd / std::sqrt(mixing.ess_tail));
}

// A gamma (shape 3, rate 2); a normal about it; an exponential, whose mode is on its bound; and a
// half normal cut off at its mode.
TEST(Mcmc, RecoversASkewedBoundedPosterior) {
  const auto objective = [](const auto* x, auto* gradient) {
    gradient[1] = (x[1] - x[0]) * 4.0;
    gradient[0] = 2.0 - 2.0 / x[0] - gradient[1];
    gradient[2] = 0.0 * x[2] + 5.0;
    gradient[3] = x[3];
    return 2.0 * x[0] - 2.0 * log(x[0]) + 2.0 * (x[1] - x[0]) * (x[1] - x[0]) + 5.0 * x[2] +
           0.5 * x[3] * x[3];
  };
  const Problem problem =
      toy_problem(objective, {toy_parameter(2, 1e-9), toy_parameter(0), toy_parameter(1, 0),
                              toy_parameter(-1, -kInfinity, 0)});
  const Fit base = fit_once(problem, {});
  for (const McmcPlan& plan : {McmcPlan{Sampler::kHamiltonian, 8, 4000, 200, 1, 1},
                               McmcPlan{Sampler::kMetropolis, 8, 4000, 1000, 15, 1}}) {
    const Posterior posterior = run_mcmc(problem, base, plan, {});
    expect_posterior(posterior.values[0], 8, 1.5, std::sqrt(0.75));
    expect_posterior(posterior.values[1], 8, 1.5, 1.0);
    expect_posterior(posterior.values[2], 8, 0.2, 0.2);
    expect_posterior(posterior.values[3], 8, -std::sqrt(2 / std::numbers::pi),
                     std::sqrt(1 - 2 / std::numbers::pi));
    EXPECT_NEAR(mean_of(posterior.values[4]), 3.2 - std::sqrt(2 / std::numbers::pi), 0.1);
  }
}

// A random walk whose steps are logarithms of gammas with shape 5: neither normal nor independent.
TEST(Mcmc, HamiltonianSamplerCopesWithThreeHundredParameters) {
  constexpr int kSize = 300;
  const auto objective = [](const auto* x, auto* gradient) {
    auto total = 0.0 * x[0];
    for (int i = 0; i < kSize; ++i) {
      const auto step = i > 0 ? x[i] - x[i - 1] : x[0];
      total += exp(step) - 5.0 * step;
      gradient[i] = exp(step) - 5.0;
      if (i > 0) gradient[i - 1] -= gradient[i];
    }
    return total;
  };
  const Problem problem = toy_problem(objective, std::vector(kSize, toy_parameter(0)));
  const Posterior posterior = run_mcmc(problem, fit_once(problem, {}),
                                       {Sampler::kHamiltonian, 4, 250, 100, 1, 1}, {.threads = 2});
  // Digamma and trigamma of 5.
  expect_posterior(posterior.values[kSize - 1], 4, kSize * 1.5061177, std::sqrt(kSize * 0.2213230));
  EXPECT_GT(mixing_of(posterior.values[kSize - 1], 4).ess_bulk, 200);
}

// Five cohorts and their level are independent normals, but one is cut off at its mode,
// and one half a standard deviation below it.
TEST(Mcmc, PairingCohortsLeavesThePosteriorAsItIs) {
  const auto objective = [](const auto* x, auto* gradient) {
    auto total = 0.0 * x[0];
    for (int i = 0; i < 6; ++i) {
      gradient[i] = x[i] - 0.5 * i;
      total += 0.5 * gradient[i] * gradient[i];
    }
    return total;
  };
  std::vector parameters(6, toy_parameter(3));
  parameters[2].lowest = 1.0;
  parameters[4].lowest = 1.5;
  Problem problem = toy_problem(objective, parameters);
  problem.cohorts = {{0, 3}, {0, 1}, {0, 2}, {0, 5}, {0, 4}};
  const Posterior posterior =
      run_mcmc(problem, fit_once(problem, {}), {Sampler::kHamiltonian, 8, 4000, 200, 1, 1}, {});
  for (const int i : {0, 1, 3, 5}) expect_posterior(posterior.values[i], 8, 0.5 * i, 1.0);
  expect_posterior(posterior.values[4], 8, 2.50916, std::sqrt(0.48617));
  expect_posterior(posterior.values[2], 8, 1.0 + std::sqrt(2 / std::numbers::pi),
                   std::sqrt(1 - 2 / std::numbers::pi));
}

// Two equal normals, 3 standard deviations from 0, whose valley a chain seldom crosses; and a
// parameter that only its bounds hold.
TEST(Mcmc, ChainsGoOnUntilTheyAgree) {
  const auto objective = [](const auto* x, auto* gradient) {
    const auto odds = exp(6.0 * x[0]);
    gradient[0] = x[0] + 3.0 - 6.0 * odds / (1.0 + odds);
    gradient[1] = 1e-3 * x[1];
    return 0.5 * (x[0] + 3.0) * (x[0] + 3.0) - log(1.0 + odds) + 5e-4 * x[1] * x[1];
  };
  const Problem problem = toy_problem(objective, {toy_parameter(2), toy_parameter(0.5, -1, 1)});
  const Posterior posterior =
      run_mcmc(problem, fit_once(problem, {}), {Sampler::kHamiltonian, 8, 1000, 400, 1, 1}, {});
  EXPECT_GT(posterior.stretch, 1.0);
  EXPECT_EQ(posterior.values[0].size(), 8000U);
  expect_posterior(posterior.values[0], 8, 0.0, std::sqrt(10.0));
  expect_posterior(posterior.values[1], 8, 0.0, std::sqrt(1.0 / 3.0));
}

using McmcCommand = Workspace;

TEST_F(McmcCommand, AgreesWithTheHessianForAsmr3) {
  succeed("--model asmr3");
  const double adults = estimate("adults", "2009");
  const double se = estimate("adults", "2009", "se");
  for (const char* sampler : {"--sampler hmc", "--sampler metropolis --iterations 250"}) {
    succeed(std::string("mcmc --model asmr3 ") + sampler);
    EXPECT_NEAR(estimate("adults", "2009"), adults, 0.2 * se);
    EXPECT_NEAR(estimate("adults", "2009", "se"), se, 0.06 * se);
    EXPECT_THAT(read_file("out/draws.csv"),
                ::testing::StartsWith(".chain,.iteration,.draw,log_terminal[3],"));
  }
}

TEST_F(McmcCommand, TheSablefishExampleMixesWithTheDefaults) {
  succeed("mcmc --model sablefish");
  EXPECT_LT(number(recorded("max_rhat")), 1.01);
  EXPECT_GT(number(recorded("min_ess")), 400);
}

TEST_F(McmcCommand, DrawsDependOnNeitherThreadsNorBatch) {
  const std::string line = "mcmc --model asmr3 --chains 5 --iterations 10 --warmup 5 ";
  run(line + "--threads 1 --out one");
  run(line + "--threads 2 --batch-size 2");
  EXPECT_EQ(read_rows("out/draws.csv").size(), 50U);
  EXPECT_TRUE(read_file("out/draws.csv") == read_file("one/draws.csv"));
}

TEST_F(McmcCommand, UnmixedChainsSetTheExitStatus) {
  const Outcome outcome =
      run("mcmc --model asmr3 --sampler metropolis --iterations 20 --thin 1 --warmup 0");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("R-hat"));
}

}  // namespace
}  // namespace gpufish::test
