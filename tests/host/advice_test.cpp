// Projections and decision tables, on the simulated examples.
#include <fmt/format.h>

#include <cmath>

#include "host/families/selection.hpp"
#include "host/maths/statistics.hpp"
#include "host/uncertainty/extension.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

class Advice : public Workspace {
 protected:
  static double decided(const std::string& option, int year, const std::string& field) {
    return column(where(read_rows("out/decision.csv"),
                        {{"option", option}, {"year", std::to_string(year)}}),
                  field)
        .at(0);
  }
};

TEST_F(Advice, AGivenCatchIsTakenAndItsRateGivesTheSameStock) {
  for (const std::string model : {"sca", "sablefish"}) {
    succeed("--project 3 --project-catch 150,0,1e6 --model " + model);
    EXPECT_NEAR(decided("catch 150", 2023, "catch"), 150.0, 1e-6);
    EXPECT_NEAR(decided("catch 150", 2023, "catch_lower"), 150.0, 1e-6);
    EXPECT_EQ(decided("catch 0", 2023, "F"), 0.0);
    EXPECT_NEAR(decided("catch 1000000", 2021, "F"), 5.0, 1e-9);
    EXPECT_THAT(read_file("out/run.json"), HasSubstr("catch 1000000 cannot be taken"));
    const std::string rate = std::to_string(decided("catch 150", 2021, "F"));
    succeed(fmt::format("--project 1 --model {} --project-f {}", model, rate));
    EXPECT_NEAR(decided("F " + rate, 2021, "catch"), 150.0, 0.01);
  }
}

TEST_F(Advice, LongFishingAtFmsyEndsAtMsy) {
  succeed("--model sca --project 100 --project-f Fmsy,F40 --reference-point Bmsy");
  EXPECT_NEAR(decided("Fmsy", 2120, "catch") / estimate("MSY", ""), 1.0, 1e-6);
  EXPECT_NEAR(decided("Fmsy", 2120, "ssb") / estimate("Bmsy", ""), 1.0, 1e-6);
  EXPECT_NEAR(decided("no fishing", 2120, "ssb") / estimate("B0", ""), 1.0, 1e-6);
  EXPECT_NEAR(decided("F40", 2021, "F"), estimate("F40", ""), 1e-9);
  EXPECT_NEAR(decided("1 x last F", 2021, "F"), estimate("F", "2020"), 1e-9);
  EXPECT_NEAR(decided("Fmsy", 2021, "reference_ssb"), estimate("Bmsy", ""), 1e-6);
  EXPECT_GT(decided("Fmsy", 2120, "chance_ever_below"), 0.99);
  EXPECT_EQ(decided("no fishing", 2120, "chance_below"), 0.0);
}

TEST_F(Advice, EverySourceOfDrawsGivesChancesThatFitItsIntervals) {
  for (const std::string call :
       {"fit", "fit --replicates 400", "mcmc --chains 8 --iterations 100"}) {
    const std::string line = call + " --model sca --project 6 --no-report";
    ASSERT_NE(run(line + " --threads 1").status, 1);
    const double lower = decided("1 x last F", 2026, "ssb_lower");
    const double se = estimate("projected_ssb1", "2026", "se");
    EXPECT_NEAR((decided("1 x last F", 2026, "ssb_upper") - lower) / (3.92 * se), 1.0, 0.25);
    ASSERT_NE(run(line + " --threads 2 --reference-point " + std::to_string(lower)).status, 1);
    EXPECT_EQ(decided("1 x last F", 2026, "ssb_lower"), lower);
    EXPECT_NEAR(decided("1 x last F", 2026, "chance_below"), 0.025, 0.003);
  }
}

// Catch is linear in the recruits, so its mean over draws is the catch with the usual ones.
TEST_F(Advice, DrawnSablefishRecruitsHaveTheUsualMeanAndThePastSpread) {
  constexpr int kDraws = 20000;
  Options options = options_from("model=sablefish");
  InputFiles inputs;
  const auto assessment = load_assessment(options, inputs);
  const std::vector<double> point = scattered_point(load_problem("model=sablefish"), 5);
  const Problem usual = assessment->projection({}, {15}).problem;
  const Problem drawn = assessment->projection({}, {.years = 15, .drawn = true}).problem;
  std::vector<std::vector<double>> parameters;
  parameters.reserve(point.size());
  for (const double value : point) parameters.emplace_back(kDraws, value);
  const std::vector<std::vector<double>> draws = wider_draws(drawn, parameters, 1, {});
  std::vector<double> inputs_at = point;
  inputs_at.resize(point.size() + 15);
  const double expected = evaluate(usual, Operation::kReport, inputs_at)[14];
  EXPECT_NEAR(mean_of(draws[14]), expected, 4.0 * std::sqrt(variance_of(draws[14]) / kDraws));

  // One more standard deviation multiplies a year's recruits, and their catch, by e^s.
  std::vector<double> deviations;
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (usual.parameters[i].name == "rec_dev") deviations.push_back(point[i]);
  }
  std::vector<double> catches;
  for (const double x : {0.0, 1.0, 2.0}) {
    inputs_at[point.size()] = x;
    catches.push_back(evaluate(usual, Operation::kReport, inputs_at)[5]);
  }
  EXPECT_NEAR(std::log((catches[2] - catches[1]) / (catches[1] - catches[0])),
              std::sqrt(variance_of(std::span(deviations).subspan(2, deviations.size() - 4))),
              1e-8);
}

TEST_F(Advice, DrawsThatMissTheFitRaiseADoubt) {
  succeed("--model sca --project 2");
  EXPECT_THAT(read_file("out/run.json"), Not(HasSubstr("do not lie about the fit")));
  const std::string real = GPUFISH_REFERENCE_DIR "/data/sablefish/two_sex";
  if (!std::filesystem::exists(real + ".dat")) GTEST_SKIP() << "no real data";
  succeed(fmt::format("--model sablefish --data {0}.dat --control {0}.ctl --project 2", real));
  EXPECT_GT(decided("ABC", 2016, "ssb_lower"), decided("ABC", 2016, "ssb"));
  EXPECT_THAT(read_file("out/run.json"), HasSubstr("understates the risk"));
  EXPECT_THAT(read_file("out/report.html"), Not(HasSubstr("often miss the truth")));
}

TEST_F(Advice, WhatCannotBeProjectedIsRefused) {
  expect_refusal("--model asmr3 --project 5", {"--project", "sca or sablefish"});
  expect_refusal("--model sca --project-f 0.2", {"--project-f", "needs --project"});
  expect_refusal("--model sablefish --project 5 --project-f Fmsy", {"Fmsy", "F40"});
  expect_refusal("--model sca --project 5 --reference-point B140", {"B140", "B40 or Bmsy"});
  expect_refusal("--model sca --project 5 --replicates 4 --shard 0/2", {"--shard"});
}

}  // namespace
}  // namespace gpufish::test
