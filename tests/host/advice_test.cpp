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

// As they come, these refits vary about 11% less.
TEST_F(Advice, RefitsAreWidenedToTheFitsOwnUncertainty) {
  const std::string call = "--model sca --project 1 --no-report";
  succeed(call);
  const double cv = estimate("projected_ssb1", "2021", "se") / estimate("projected_ssb1", "2021");
  EXPECT_THAT(succeed(call + " --replicates 2000").out, HasSubstr("from 2000 refits"));
  const double width =
      std::log(decided("1 x last F", 2021, "ssb_upper") / decided("1 x last F", 2021, "ssb_lower"));
  EXPECT_NEAR(width / (3.92 * cv), 1.0, 0.06);
}

TEST_F(Advice, ChancesFromAFewDrawsHaveAWarning) {
  const std::string call = "--model sca --project 1 --no-report --replicates ";
  EXPECT_THAT(succeed(call + "3").err, HasSubstr("rest on only 3 draws"));
  EXPECT_THAT(succeed(call + "200").err, ::testing::Not(HasSubstr("rest on only")));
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

TEST_F(Advice, RecruitsAndTheReferencePointAgreeOrRaiseADoubt) {
  const std::string call = "--project 60 --project-f F40 --model sca --edition 2019 --control " +
                           case_file("b40-other-recruits/stock.ctl");
  for (const auto& [options, unfished] : {std::pair{"", "B100"},
                                          {" --future-recruits curve", "B0"},
                                          {" --reference-point 0.4b0", "B0"}}) {
    succeed(call + options);
    EXPECT_NEAR(decided("no fishing", 2082, "ssb") / estimate(unfished, ""), 1.0, 1e-5);
    EXPECT_NEAR(decided("F40", 2082, "reference_ssb") / estimate(unfished, ""), 0.4, 1e-9);
    EXPECT_THAT(recorded("doubts"), Not(HasSubstr("reference_point")));
  }
  succeed(call);
  EXPECT_NEAR(decided("F40", 2082, "ssb"), 1330.0, 0.5);
  EXPECT_NEAR(decided("F40", 2082, "chance_below"), 0.55, 0.07);
  for (const char* options : {" --future-recruits curve --reference-point B40", " --rule Fmsy",
                              " --future-recruits curve --rule sloped:F40:B40"}) {
    succeed(call + options);
    EXPECT_THAT(recorded("doubts"), has_pattern("reference_point.*(3325.*1691|1691.*3325)"));
  }
}

TEST_F(Advice, OptionsBeginAfterTheKnownCatches) {
  succeed("--model sca --project 3 --project-f F40 --project-catch 100");
  const double ssb = decided("catch 100", 2022, "ssb");
  const double usual = decided("F40", 2023, "catch");
  for (const char* known : {"--first-catch 100,100", "--project-catch 2021=100,2022=100,50"}) {
    succeed(std::string("--model sca --project 3 --project-f F40 ") + known);
    EXPECT_EQ(decided("F40", 2022, "ssb"), ssb);
    EXPECT_NEAR(decided("no fishing", 2021, "catch_lower"), 100.0, 1e-6);
    EXPECT_GT(decided("F40", 2023, "catch"), 1.2 * usual);
  }
}

TEST_F(Advice, ASlopedRuleGoesByLastYearsSpawners) {
  succeed("--model sca --project 2 --rule sloped:0.3:2000:500,sloped:0.3:3000:2000");
  EXPECT_NEAR(decided("sloped:0.3:2000:500", 2021, "F"),
              0.3 * (estimate("ssb", "2020") - 500) / 1500, 1e-9);
  EXPECT_NEAR(decided("sloped:0.3:2000:500", 2022, "F"),
              0.3 * (decided("sloped:0.3:2000:500", 2021, "ssb") - 500) / 1500, 1e-9);
  EXPECT_EQ(decided("sloped:0.3:3000:2000", 2021, "catch"), 0.0);
}

// In a long sum of lognormal recruits, a correlation r multiplies the variance by up to
// (1+r)/(1-r).
TEST_F(Advice, CorrelatedRecruitsWidenTheLaterYears) {
  const auto log_width = [](const std::string& correlation) {
    succeed("--model sca --project 30 --no-report --recruit-correlation " + correlation);
    return std::log(decided("no fishing", 2050, "ssb_upper") /
                    decided("no fishing", 2050, "ssb_lower"));
  };
  EXPECT_NEAR(log_width("0.5") / log_width("0"), 1.5, 0.23);
}

TEST_F(Advice, ThePrintedTableHasMediansAndTheKobePlotTheChosenPoint) {
  const Outcome outcome = succeed("--model sca --project 9 --project-f F40 --reference-point B35");
  EXPECT_THAT(outcome.out,
              has_pattern(fmt::format(
                  "F40 +{:.0f} +{:.0f} +{:.0f} ", decided("F40", 2021, "catch_median"),
                  decided("F40", 2029, "catch_median"), decided("F40", 2029, "ssb_median"))));
  EXPECT_THAT(read_file("out/figure_kobe.svg"), HasSubstr("over B35"));
  EXPECT_THAT(read_file("out/figure_kobe.svg"), HasSubstr("over F35"));
  const double f35 = estimate("F35", "");
  EXPECT_NEAR(number(recorded("reference_F")), f35, 1e-9);
  succeed(fmt::format("--model sca --project 1 --reference-point {}", 0.35 * estimate("B100", "")));
  EXPECT_NEAR(number(recorded("reference_F")), f35, 1e-7);
}

TEST_F(RealData, DrawsLieAboutTheFitAndABiasedFitsChancesAreDoubted) {
  const std::string sablefish = reference_file("data/sablefish/two_sex");
  const auto first_row = [](const std::string& call) {
    succeed(call + " --project 1 --no-report");
    Row row = read_rows("out/decision.csv").at(0);
    EXPECT_NEAR(number(row.at("ssb_median")) / number(row.at("ssb")), 1.0, 0.01) << call;
    return row;
  };
  const std::string call =
      fmt::format("--model sablefish --data {0}.dat --control {0}.ctl", sablefish);
  // The posterior's interval is 1562 to 1920.
  EXPECT_NEAR(number(first_row(call).at("ssb_upper")), 1920.0, 40.0);
  first_row(call + " --replicates 100");
  first_row("--model sca --edition 2022 --control " +
            reference_file("data/jack_mackerel/jm2007.ctl"));
  EXPECT_THAT(recorded("doubts"),
              has_pattern("projection.*drawn from the fit put the stock [12].% too high"));
}

// The normal approximation, centred on the fit, puts the third year's median 0.17 sd higher.
TEST_F(RealData, SablefishRisksAreThoseOfLongChains) {
  const std::string call =
      fmt::format(" --model sablefish --data {0}.dat --control {0}.ctl --project 5 --no-report",
                  reference_file("data/sablefish/one_sex"));
  succeed("mcmc" + call);
  const std::vector<Row> posterior = where(read_rows("out/decision.csv"), {{"option", "ABC"}});
  succeed("--replicates 4000 --resample covariance" + call);
  const std::vector<Row> table = where(read_rows("out/decision.csv"), {{"option", "ABC"}});
  for (int year = 0; year < 5; ++year) {
    const auto log_of = [&](const std::vector<Row>& rows, const char* column) {
      return std::log(number(rows.at(year).at(column)));
    };
    const double sd = (log_of(posterior, "ssb_upper") - log_of(posterior, "ssb_lower")) / 3.92;
    EXPECT_NEAR(log_of(table, "ssb_median"), log_of(posterior, "ssb_median"), 0.08 * sd) << year;
    EXPECT_NEAR(log_of(table, "ssb_lower"), log_of(posterior, "ssb_lower"), 0.17 * sd) << year;
  }
}

// Priors settle much of this stock's size, and refits do not vary in that.
TEST_F(RealData, RefitsThatVaryTooLittleAreNotUsedForChances) {
  const std::string call = "--model sca --edition 2019 --project 1 --no-report --control " +
                           reference_file("data/amak/atka20/atka20.ctl");
  succeed(call);
  const double se = estimate("projected_ssb1", "2021", "se") / estimate("projected_ssb1", "2021");
  EXPECT_THAT(succeed(call + " --replicates 200").err, HasSubstr("does not use the refits"));
  const Row row = read_rows("out/decision.csv").at(0);
  EXPECT_NEAR(std::log(number(row.at("ssb_upper")) / number(row.at("ssb_lower"))), 3.92 * se,
              0.4 * se);
}

TEST_F(Advice, DataWeightsFollowTheirDefinitions) {
  succeed("--model sca");
  const Row which{{"series", "age_index"}, {"fleet", "survey"}};
  std::map<std::string, std::array<double, 6>> sums;  // by year
  const std::vector<Row> cells = where(read_rows("out/residuals.csv"), which);
  for (const Row& cell : cells) {
    const double age = number(cell.at("age"));
    const double seen = number(cell.at("observed"));
    const double share = number(cell.at("predicted"));
    const std::array terms{
        age * seen, age * share, age * age * share, share * (1 - share), std::pow(seen - share, 2),
        share};
    std::array<double, 6>& own = sums[cell.at("year")];
    std::ranges::transform(own, terms, own.begin(), std::plus());
  }
  std::vector<double> gaps;
  std::vector<double> inverses;
  for (const auto& [year, x] : sums) {
    const double mean = x[1] / x[5];
    gaps.push_back((x[0] - mean) / std::sqrt((x[2] / x[5] - mean * mean) / 80.0));
    inverses.push_back(x[4] / x[3]);
  }
  const Row found = where(read_rows("out/data_weights.csv"), which).at(0);
  EXPECT_NEAR(number(found.at("sample_size")), 80.0, 1e-6);
  EXPECT_NEAR(number(found.at("francis_weight")), 1.0 / variance_of(gaps), 1e-6);
  EXPECT_NEAR(number(found.at("effective_sample_size")), 1.0 / mean_of(inverses), 1e-6);
  EXPECT_NEAR(number(found.at("sdnr")), std::sqrt(variance_of(column(cells, "residual"))), 1e-8);
}

TEST_F(Advice, WhatCannotBeProjectedIsRefused) {
  expect_refusal("--model asmr3 --project 5", {"--project", "sca or sablefish"});
  expect_refusal("--model sca --project-f 0.2", {"--project-f", "needs --project"});
  expect_refusal("--model sablefish --project 5 --project-f Fmsy", {"Fmsy", "F40"});
  expect_refusal("--model sca --project 5 --reference-point B140", {"B140", "B40 or Bmsy"});
  expect_refusal("--model sablefish --project 5 --future-recruits curve", {"--model sca"});
  expect_refusal("--model sca --project 5 --rule index:survey", {"gpufit manage"});
  expect_refusal("--model sca --project 1 --first-catch 5,5", {"more catches than"});
  expect_refusal("--model sca --project 5 --replicates 4 --shard 0/2", {"--shard"});
}

}  // namespace
}  // namespace gpufish::test
