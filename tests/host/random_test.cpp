// --random, through the command line. tests/models/laplace_test.cpp has the method itself.
#include <fmt/format.h>

#include <Eigen/Dense>

#include <numbers>
#include <random>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

using Histories = std::map<std::string, int>;

class Random : public Workspace {
 protected:
  // Each year's log hazard is normal, about that of a survival of 0.7. Half the fish are caught.
  static Histories simulate_study(int years, int marks, double sd, unsigned seed) {
    std::mt19937 engine(seed);
    // By Marsaglia's polar method, since the standard libraries' own normals differ.
    const auto uniform = [&] { return std::generate_canonical<double, 53>(engine); };
    std::vector<double> survival;
    while (std::ssize(survival) < years) {
      const double x = 2.0 * uniform() - 1.0;
      const double y = 2.0 * uniform() - 1.0;
      const double square = x * x + y * y;
      if (square > 1.0) continue;
      for (const double z : {y, x})
        survival.push_back(
            std::pow(0.7, std::exp(sd * z * std::sqrt(-2.0 * std::log(square) / square))));
    }
    const auto happens = [&](double chance) { return uniform() < chance; };
    Histories histories;
    for (int fish = 0; fish < marks * years; ++fish) {
      std::string history(years, '0');
      history[fish / marks] = '1';
      for (int y = fish / marks; y + 1 < years && happens(survival[y]); ++y)
        history[y + 1] = happens(0.5) ? '1' : '0';
      ++histories[history];
    }
    std::string text;
    for (const auto& [history, count] : histories) text += fmt::format("{} {};\n", history, count);
    write("study.inp", text);
    return histories;
  }
  static std::string study() { return " --data study.inp --capture-by constant --random survival"; }
};

// Of the histories and the deviations together, by following each fish.
double joint_loss(const Histories& histories, double log_hazard, double p, double sd,
                  const Eigen::VectorXd& deviations) {
  const auto intervals = static_cast<double>(deviations.size());
  double loss = 0.5 * deviations.squaredNorm() / (sd * sd) +
                intervals * std::log(sd * std::sqrt(2.0 * std::numbers::pi));
  for (const auto& [history, count] : histories) {
    double alive = 1.0;
    double dead = 0.0;
    for (std::size_t y = history.find('1'); y + 1 < history.size(); ++y) {
      const double phi = std::exp(-std::exp(log_hazard + deviations[static_cast<int>(y)]));
      const bool is_seen = history[y + 1] == '1';
      dead = is_seen ? 0.0 : dead + alive * (1.0 - phi);
      alive *= phi * (is_seen ? p : 1.0 - p);
    }
    loss -= count * std::log(alive + dead);
  }
  return loss;
}

// With derivatives by differences.
double dense_laplace(const std::function<double(const Eigen::VectorXd&)>& f, int n) {
  constexpr double kStep = 1e-3;
  const Eigen::MatrixXd steps = kStep * Eigen::MatrixXd::Identity(n, n);
  Eigen::VectorXd u = Eigen::VectorXd::Zero(n);
  Eigen::MatrixXd hessian(n, n);
  for (int round = 0; round < 20; ++round) {
    const auto slope = [&](const Eigen::VectorXd& at, int i) {
      return (f(at + steps.col(i)) - f(at - steps.col(i))) / (2.0 * kStep);
    };
    Eigen::VectorXd gradient(n);
    for (int i = 0; i < n; ++i) {
      gradient[i] = slope(u, i);
      for (int j = 0; j < n; ++j)
        hessian(i, j) = (slope(u + steps.col(j), i) - slope(u - steps.col(j), i)) / (2.0 * kStep);
    }
    u -= 0.5 * (round < 4 ? 1.0 : 2.0) * hessian.ldlt().solve(gradient);
  }
  return f(u) + 0.5 * std::log((hessian / (2.0 * std::numbers::pi)).determinant());
}

TEST_F(Random, TheObjectiveOfCjsIsTheLaplaceApproximation) {
  const Histories histories = simulate_study(7, 300, 0.5, 1);
  succeed("fit" + study());
  const auto at = [&](double sd) {
    const double log_hazard = estimate("log_hazard", "");
    const double p = estimate("capture_probability", "");
    return dense_laplace([&](auto& u) { return joint_loss(histories, log_hazard, p, sd, u); }, 6);
  };
  const double sd = estimate("survival_sd", "");
  EXPECT_NEAR(number(recorded("objective")), at(sd), 1e-4);
  EXPECT_LT(at(sd), std::min(at(0.98 * sd), at(1.02 * sd)));
  EXPECT_EQ(recorded("random_effects"), "6");
}

TEST_F(Random, ALongStudyFindsItsSdAndIsSound) {
  simulate_study(40, 400, 0.4, 2);
  EXPECT_THAT(succeed("fit --replicates 200" + study()).out, HasSubstr("Verdict: sound"));
  EXPECT_NEAR(estimate("survival_sd", ""), 0.4, 0.12);
  // With 39 years, the sd of an sd is at least 1 / sqrt(78) of it, unless the years are held.
  const double least = estimate("survival_sd", "") / std::sqrt(78.0);
  EXPECT_GT(estimate("survival_sd", "", "spread"), 0.9 * least);
  EXPECT_EQ(where(read_rows("out/laplace_test.csv"), {{"parameter", "log_survival_sd"}}).size(),
            1U);
  succeed("fit --replicates 200 --hold-effects" + study());
  EXPECT_LT(estimate("survival_sd", "", "spread"), 0.7 * least);
}

TEST_F(Random, AnSdOfZeroIsANamedBoundary) {
  // Exactly what steady rates of a half would give.
  write("study.inp", "1111 2; 1110 6; 1101 2; 1100 22; 1011 2; 1010 6; 1001 2; 1000 86;");
  const Outcome outcome = succeed("fit" + study());
  EXPECT_THAT(outcome.out, HasSubstr("bounds: log_survival_sd"));
  EXPECT_EQ(recorded("status"), "\"boundary\"");
  EXPECT_NEAR(estimate("survival", "2"), 0.5, 1e-4);
  EXPECT_LT(estimate("survival_sd", ""), 0.01);
  EXPECT_TRUE(std::isnan(estimate("survival_sd", "", "se")));
}

TEST_F(Random, EveryStudyWorks) {
  simulate_study(12, 300, 0.5, 3);
  succeed("fit" + study());
  const double sd = estimate("survival_sd", "");
  const double se = estimate("survival", "6", "se");
  for (const char* call : {"fit --replicates 400", "fit --replicates 400 --resample covariance",
                           "mcmc --chains 8 --iterations 150 --warmup 150"}) {
    EXPECT_NE(run(call + study()).status, 1);
    EXPECT_NEAR(std::log(estimate("survival", "6", "se") / se), 0.0, 0.3) << call;
  }
  succeed("profile --parameter log_survival_sd" + study());
  const Row interval = read_rows("out/profile_interval.csv").at(0);
  EXPECT_NEAR(number(interval.at("lower")), std::log(sd) - 0.55, 0.25);
  succeed("retro --peels 2" + study());
  EXPECT_EQ(
      where(read_rows("out/retro_terms.csv"), {{"quantity", "abundance"}, {"status", "converged"}})
          .size(),
      2U);
  succeed("sweep --model cjs --simulator model --replicates 300" + study());
  const auto scores =
      where(read_rows("out/scores.csv"), {{"quantity", "survival"}, {"index", "6"}});
  EXPECT_NEAR(number(scores.at(0).at("coverage")), 0.93, 0.05);
}

TEST_F(Random, StockAssessmentsEstimateTheSpreadOfRecruits) {
  for (const auto& [model, name] : {std::pair{"sca", "sigmaR"}, {"sablefish", "sigma_R"}}) {
    succeed(fmt::format("--model {} --random Recruits", model));
    std::vector<double> logs =
        column(where(read_rows("out/estimates.csv"), {{"quantity", "recruits"}}), "estimate");
    const Eigen::ArrayXd late = Eigen::ArrayXd::Map(logs.data(), std::ssize(logs)).tail(20).log();
    EXPECT_NEAR(estimate(name, ""), std::sqrt((late - late.mean()).square().mean()), 0.15) << model;
    EXPECT_GT(estimate(name, "", "se"), 0.05);
  }
}

TEST_F(Random, SelectivityMayWalk) {
  succeed("--model sca --random selectivity --replicates 8");
  EXPECT_GT(estimate("selectivity_sd_fishery1", ""), 0.01);
}

TEST_F(Random, WhatCannotBeRandomIsRefused) {
  expect_refusal("--model cjs --random recruits", {"--random", "survival or capture", "recruits"});
  expect_refusal("--model cjs --random capture --capture-by year", {"--capture-by has year"});
  expect_refusal("--model asmr3 --random recruits", {"--random"});
  expect_refusal("--model cjs --replicates 9 --hold-effects",
                 {"needs a model with random effects"});
  expect_refusal("--model sca --random recruits --replicates 9 --project 5",
                 {"leave out --random"});
}

}  // namespace
}  // namespace gpufish::test
