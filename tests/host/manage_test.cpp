// Management trials, on the simulated examples.
#include <fmt/format.h>

#include <cmath>

#include "host/commands/call.hpp"
#include "host/maths/statistics.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class Manage : public Workspace {
 protected:
  static void manage(const std::string& options) {
    succeed("manage --no-report --draws " + options);
  }
  static std::vector<double> drawn(const std::string& field, const Row& which = {}) {
    return column(where(read_rows("out/draws.csv"), which), field);
  }
  static double scored(const std::string& field, int row = 0) {
    return column(read_rows("out/performance.csv"), field).at(row);
  }
  static void expect_alike(const std::vector<double>& found, const std::vector<double>& expected,
                           double tolerance) {
    ASSERT_EQ(found.size(), expected.size());
    ASSERT_FALSE(found.empty());
    for (std::size_t i = 0; i < found.size(); ++i)
      EXPECT_NEAR(found[i], expected[i], tolerance * std::abs(expected[i])) << i;
  }
};

TEST_F(Manage, PerfectKnowledgeWithoutNoiseEndsAtTheEquilibriumOfSpawnersPerRecruit) {
  const std::string quiet = " --perfect --no-noise --trials 1 --years 100";
  manage("--model sca --rule F40,F55,catch:0,sloped:F55:B40" + quiet);
  for (const auto& [row, share] : {std::pair{0, 0.4}, {1, 0.55}, {2, 1.0}, {3, 0.55}})
    EXPECT_NEAR(scored("final_ssb", row) / estimate("B100", ""), share, 1e-6);
  manage("--model sca --rule Fmsy --reference-point Bmsy" + quiet);
  EXPECT_NEAR(scored("final_ssb") / estimate("Bmsy", ""), 1.0, 1e-6);
  EXPECT_NEAR(drawn("catch").back() / estimate("MSY", ""), 1.0, 1e-6);
  // Beverton and Holt's equilibrium, as a share of the unfished stock, is (4hs - 1 + h) / (5h - 1).
  manage("--model sca --rule F40 --true-steepness 0.6" + quiet);
  EXPECT_NEAR(scored("final_ssb") / estimate("B100", ""), 0.28, 1e-4);
  manage("--model sca --rule F40 --future-recruits curve" + quiet);
  EXPECT_NEAR(scored("final_ssb") / estimate("B0", ""), 0.36, 1e-5);
  // Sablefish spawn before they are fished, except in the agency's spawners per recruit.
  manage("--model sablefish --rule F40,catch:0" + quiet);
  EXPECT_NEAR(scored("final_ssb") / estimate("B40", ""), 1.0, 0.012);
  EXPECT_NEAR(scored("final_ssb", 1) / estimate("B40", ""), 2.5, 0.002);
}

TEST_F(Manage, PerfectKnowledgeGivesTheProjectionsOwnFigures) {
  for (const std::string model : {"sca", "sablefish"}) {
    const std::string future =
        " --rule sloped:F30:B60:B20 --first-catch 200 --reference-point B45 "
        "--recruit-correlation 0.6 --model " +
        model;
    succeed("--project 6 --no-report" + future);
    const auto table = where(read_rows("out/decision.csv"), {{"option", "sloped:F30:B60:B20"}});
    manage("--years 6 --perfect --no-noise --trials 1" + future);
    for (const char* field : {"catch", "ssb", "F"})
      expect_alike(drawn(field), column(table, field), 1e-8);
    manage("--years 6 --perfect --trials 2000" + future);
    for (const char* field : {"catch_median", "ssb_lower", "ssb_upper", "F_median", "chance_below",
                              "chance_ever_below"})
      expect_alike(column(read_rows("out/trajectories.csv"), field), column(table, field), 1e-8);
  }
}

TEST_F(Manage, ARefitFromTheLoopEqualsAnOrdinaryFitOfItsFiles) {
  const std::string with_lengths = "sca --control " + case_file("amak-long/long.ctl");
  // The second rule closes the fishery in some years, and the lag leaves the last year's data out.
  for (const std::string& model : {std::string("sca"), with_lengths, std::string("sablefish")}) {
    manage(
        "--rule F40,sloped:F20:B60:B45 --years 7 --data-lag 1 --trials 20 --write-trial 17 "
        "--model " +
        model);
    for (const std::string number : {"1", "2"}) {
      const Row last = where(read_rows("out/draws.csv"), {{"case", number}, {"trial", "17"}}).at(5);
      const std::string name = model.substr(0, model.find(' '));
      succeed(
          fmt::format("--model {0} --data out/trial_17_case_{1}.dat --control "
                      "out/trial_17_case_{1}.ctl --out alone",
                      name, number));
      const auto rows = where(
          read_rows("alone/estimates.csv"),
          {{"quantity", name == "sca" ? "ssb" : "spawning_biomass"}, {"index", last.at("year")}});
      expect_alike(column(rows, "estimate"), column({last}, "estimated_ssb"), 2e-5);
    }
    if (model == "sca") {
      EXPECT_THAT(drawn("catch", {{"case", "2"}, {"trial", "17"}}), ::testing::Contains(0.0));
    }
  }
}

// Were the simulated data not those that the likelihood expects, its residuals would show it.
TEST_F(Manage, NewDataHaveTheErrorsThatTheModelSupposes) {
  for (const std::string model : {"sca", "sablefish"}) {
    std::map<std::string, std::vector<double>> residuals;
    for (int seed = 1; seed <= 5; ++seed) {
      manage(fmt::format(
          "--rule F40 --years 60 --assess-every 60 --trials 1 --write-trial 1 --model {} --seed {}",
          model, seed));
      succeed(
          "--data out/trial_1_case_1.dat --control out/trial_1_case_1.ctl --no-report --out alone "
          "--model " +
          model);
      for (const Row& row : read_rows("alone/residuals.csv")) {
        const std::string& series = row.at("series");
        if (number(row.at("year")) > 2020 && !series.starts_with("catch"))
          residuals[series.starts_with("age") ? series : "index"].push_back(
              number(row.at("residual")));
      }
    }
    EXPECT_GE(residuals.size(), 3U);
    for (const auto& [series, values] : residuals) {
      EXPECT_NEAR(mean_of(values), 0.0, 0.15) << series;
      EXPECT_NEAR(std::sqrt(variance_of(values)), 0.97, 0.12) << series;
    }
  }
}

TEST_F(Manage, ACaseDependsOnNeitherTheOtherCasesNorHowTheWorkIsShared) {
  const std::string call = "manage --model sca --years 4 --trials 37 --draws --catch-error 0.1 ";
  succeed(call + "--rule F40,index:survey --unreported 0,0.2 --threads 1 --out whole");
  for (const char* part : {"0", "1"})
    succeed(
        call +
        fmt::format(
            "--rule F40,index:survey --unreported 0,0.2 --shard {0}/2 --batch-size 5 --out part{0}",
            part));
  succeed("merge part1 part0");
  for (const std::string file : {"performance.csv", "trajectories.csv", "draws.csv",
                                 "figure_kobe.svg", "figure_single_trials_ssb_2.svg"})
    EXPECT_EQ(read_file("out/" + file), read_file("whole/" + file)) << file;
  const std::vector<double> among_others = drawn("estimated_ssb", {{"case", "4"}});
  succeed(call + "--rule index:survey --unreported 0.2");
  EXPECT_EQ(drawn("estimated_ssb"), among_others);
}

// They were made by the format's first release. Never make them again.
TEST_F(Manage, StoredShardsStillMerge) {
  const std::string folder = source_file("tests/stored/shards_3/manage");
  succeed(fmt::format("merge {0}_0 {0}_1", folder));
  EXPECT_EQ(read_file("out/performance.csv"), read_file(folder + ".csv"));
}

TEST_F(Manage, TheMeasuresAreThoseOfTheTrials) {
  constexpr int kTrials = 41;
  manage(fmt::format("--model sca --rule F35 --years 4 --trials {}", kTrials));
  const std::vector<double> catches = drawn("catch");
  const std::vector<double> ssb = drawn("ssb");
  const std::vector<double> reference = drawn("reference_ssb");
  std::vector<double> errors = drawn("estimated_ssb");
  std::vector<double> below(4);
  std::vector<double> late_means;
  double change = 0.0;
  double ever = 0.0;
  for (std::size_t first = 0; first < catches.size(); first += 4) {
    const double* c = &catches[first];
    late_means.push_back(0.5 * (c[2] + c[3]));
    change += (std::abs(c[1] - c[0]) + std::abs(c[2] - c[1]) + std::abs(c[3] - c[2])) /
              (c[0] + c[1] + c[2]);
    bool was_below = false;
    for (std::size_t i = first; i < first + 4; ++i) {
      errors[i] = errors[i] / ssb[i] - 1.0;
      below[i - first] += ssb[i] < reference[i] ? 1.0 : 0.0;
      was_below = was_below || ssb[i] < reference[i];
    }
    ever += was_below ? 1.0 : 0.0;
  }
  std::vector<double> last = drawn("ssb", {{"year", "2024"}});
  std::ranges::sort(last);
  const double worst = std::ranges::max(below) / kTrials;
  expect_alike(
      {scored("mean_catch"), scored("catch_change"), scored("final_ssb"), scored("chance_below"),
       scored("chance_ever_below"), scored("ssb_error"), scored("late_mean_catch_se"),
       scored("early_chance_below"), scored("chance_below_se"), scored("fits")},
      {mean_of(catches), change / kTrials, last[20], worst, ever / kTrials,
       quantile_of(errors, 0.5), std::sqrt(variance_of(late_means) / kTrials),
       std::max(below[0], below[1]) / kTrials, std::sqrt(worst * (1.0 - worst) / (kTrials - 1)),
       4.0 * kTrials},
      1e-7);
}

TEST_F(Manage, MonteCarloErrorsOfMediansAreTheirSpreadBetweenSeeds) {
  std::map<std::string, std::vector<double>> found;
  for (int seed = 1; seed <= 40; ++seed) {
    succeed(fmt::format(
        "manage --model sca --rule F40 --years 5 --shortcut 0.2 --no-report --seed {}", seed));
    for (const char* field : {"final_ssb", "final_ssb_se", "ssb_error", "ssb_error_se"})
      found[field].push_back(scored(field));
  }
  for (const std::string field : {"final_ssb", "ssb_error"})
    EXPECT_NEAR(std::sqrt(variance_of(found[field])) / mean_of(found[field + "_se"]), 1.0, 0.3)
        << field;
}

TEST_F(Manage, AdviceIsCappedHeldAndTakenWithError) {
  manage(
      "--model sca --rule catch:600 --perfect --trials 1 --years 6 --first-catch 100 --max-change "
      "0.5 --assess-every 2");
  expect_alike(drawn("catch"), {100, 150, 225, 225, 337.5, 337.5}, 1e-9);
  manage(
      "--model sca --rule catch:100 --shortcut 0.3 --trials 2000 --years 2 --catch-error 0.2 "
      "--unreported 0.5");
  const std::vector<double> catches = drawn("catch");
  EXPECT_NEAR(mean_of(catches), 150.0, 1.5);
  EXPECT_NEAR(std::sqrt(variance_of(catches)) / 150.0, 0.2, 0.01);
  std::vector<double> errors = drawn("estimated_ssb");
  std::ranges::transform(errors, drawn("ssb"), errors.begin(),
                         [](double x, double y) { return std::log(x / y); });
  EXPECT_NEAR(variance_of(errors), std::log(1.09), 0.006);
  manage("--model sca --rule F40 --trials 3 --years 7 --assess-every 3 --data-lag 1");
  EXPECT_EQ(
      column(where(read_rows("out/draws.csv"), {{"trial", "1"}, {"status", "converged"}}), "year"),
      std::vector({2022.0, 2025.0}));
}

TEST_F(Manage, TheTruthCanDifferFromTheAssessment) {
  write("grid.toml", "[grid]\ntrue_m = [0.2, 0.35]\nq_drift = [0, 0.03]\n");
  manage(
      "--model sca --rule index:survey:200,catch:0 --config grid.toml --no-noise --trials 1 "
      "--years 10 --schedule survey:index=1");
  EXPECT_EQ(column(read_rows("out/performance.csv"), "true_m"),
            std::vector({0.2, 0.2, 0.35, 0.35, 0.2, 0.2, 0.35, 0.35}));
  EXPECT_GT(scored("ssb_error", 1), scored("ssb_error", 0) + 0.1);
  EXPECT_LT(scored("ssb_error", 2), -0.2);
  // The stocks are alike until the second year's advice, one of whose three values has drifted.
  const std::vector<double> steady = drawn("advice", {{"case", "1"}});
  EXPECT_EQ(steady[0], 200.0);
  EXPECT_NEAR(drawn("advice", {{"case", "2"}})[1] / steady[1], 1.01, 0.003);
  EXPECT_THAT(read_file("out/schedule.csv"), HasSubstr("survey,index,2020,2021,1,NA,0.15"));
  EXPECT_THAT(read_file("out/schedule.csv"), HasSubstr("survey,ages,2020,2022,2,80"));
}

TEST_F(Manage, TuningFindsTheLargestScaleThatMeetsTheRisk) {
  const std::string call =
      "--model sca --trials 200 --years 8 --reference-point B25 --shortcut 0.2 ";
  manage(call + "--rule 0.1,catch:900 --tune 0.1");
  const std::array scales{scored("scale"), scored("scale", 1)};
  for (const int row : {0, 1}) EXPECT_NEAR(scored("chance_below", row), 0.09, 0.0101);
  manage(call + fmt::format("--rule {},catch:{}", 0.102 * scales[0], 918 * scales[1]));
  for (const int row : {0, 1}) EXPECT_GT(scored("chance_below", row), 0.1);
  manage("--model sca --rule F40 --perfect --tune 0.05 --reference-point B60");
  EXPECT_THAT(recorded("doubts"), HasSubstr("was not tuned"));
}

// This rate is near the highest that is sought, so some refits have none.
TEST_F(Manage, AFailedRefitIsCountedAndItsTrialKeepsTheLastAdvice) {
  manage("--model sablefish --rule F0.57,F40 --trials 20 --years 4 --max-change 0.1");
  const std::vector<Row> rows = where(read_rows("out/draws.csv"), {{"case", "1"}});
  ASSERT_EQ(rows.size(), 80U);
  int failed = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const bool has_failed = rows[i].at("status") != "converged";
    failed += has_failed ? 1 : 0;
    if (i % 4 < 3) {
      EXPECT_EQ(rows[i + 1].at("advice") == rows[i].at("advice"), has_failed);
    }
  }
  EXPECT_GT(failed, 4);
  EXPECT_LT(failed, 76);
  EXPECT_EQ(scored("failed_fits"), failed);
  EXPECT_EQ(scored("failed_fits", 1), 0);
  EXPECT_THAT(recorded("doubts"), HasSubstr(fmt::format("{} of 80 refits failed", failed)));
}

TEST_F(Manage, AUsersRuleSeesAllTrialsOnceAYear) {
  std::vector<int> sizes;
  Call call{"manage",
            {{{"model"}, {"sca"}},
             {{"rule"}, {"F40,own:mine"}},
             {{"trials"}, {"600"}},
             {{"years"}, {"2"}}}};
  call.own_rule = [&](const std::string&, const Table& known) {
    sizes.push_back(known.rows());
    return OwnAdvice{known.find("F40")->numbers, true};
  };
  Listener deaf;
  const CallResult result = perform(call, deaf);
  write("performance.csv",
        std::ranges::find(result.files, "performance.csv", &OutputFile::name)->content);
  const std::vector<double> catches = column(read_rows("performance.csv"), "mean_catch");
  EXPECT_EQ(catches.at(1), catches.at(0));
  EXPECT_EQ(sizes, std::vector({600, 600}));
  call.own_rule = [](const std::string&, const Table&) { return OwnAdvice{{1.0, 2.0}}; };
  EXPECT_THAT([&] { perform(call, deaf); },
              ::testing::ThrowsMessage<InputError>(HasSubstr("gave 2 values for 600 trials")));
}

TEST_F(Manage, ARulesNameStaysTextInTheReport) {
  Call call{"manage", {{{"model"}, {"sca"}}, {{"rule"}, {"own:=<b>x"}}, {{"perfect"}, {"true"}}}};
  call.own_rule = [](const std::string&, const Table&) { return OwnAdvice{{100.0}}; };
  Listener deaf;
  const CallResult result = perform(call, deaf);
  for (const OutputFile& file : result.files) {
    if (file.name == "performance.csv") {
      EXPECT_THAT(file.content, HasSubstr("\n'=<b>x,100,"));
    }
    if (file.name != "report.html") continue;
    EXPECT_THAT(file.content, Not(HasSubstr("<b>x")));
    for (const char* title :
         {"Catch against risk", "in single trials", "Estimated and true", "&#60;b"})
      EXPECT_THAT(file.content, HasSubstr(title));
  }
}

TEST_F(Manage, WhatCannotBeTriedIsRefused) {
  const std::string sca = "manage --model sca --rule ";
  expect_refusal("manage --model cjs --rule F40", {"sca or sablefish"});
  expect_refusal("manage --model sca", {"--rule", "is needed"});
  expect_refusal(sca + "slope:F40", {"slope:F40", "sloped:F40:B40"});
  expect_refusal(sca + "sloped:F40:B20:B40", {"limit above"});
  expect_refusal(sca + "index", {"survey, trawl_cpue"});
  expect_refusal(sca + "own:mine", {"R or Python"});
  expect_refusal(sca + "F0.1", {"no value for the rule"});
  expect_refusal(sca + "F40 --schedule acoustic=2", {"acoustic", "survey:ages"});
  expect_refusal(sca + "F40 --first-catch 2022=5", {"should be for 2021"});
  expect_refusal(sca + "F40 --max-change 15", {"at most 1"});
  expect_refusal(sca + "F40 --perfect --shortcut 0.1", {"--perfect"});
  expect_refusal(sca + "F40 --tune 0.1 --shard 0/2", {"--shard"});
  expect_refusal(sca + "F40,F30 --trials 100000 --years 100 --unreported 0,1,2", {"limit"});
  expect_refusal("manage --model sablefish --rule F40 --as-published", {"oldest fish"});
}

}  // namespace
}  // namespace gpufish::test
