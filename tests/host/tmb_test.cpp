// Jobs that gpufit_tmb saved, against TMB's own fits of the same data. tests/tmb/store.R made both.
#include <fmt/format.h>

#include <random>

#include "host/input/files.hpp"
#include "tests/support/each_backend.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

std::string stored_job(const std::string& name) {
  return source_file("tests/stored/job_1/" + name + ".job");
}

class TmbJob : public Workspace {
 protected:
  static std::string call(const std::string& name) { return "--data '" + stored_job(name) + "'"; }
  static std::string unpacked(const std::string& name) {
    return text_file(name, read_file(stored_job(name))).text;
  }

  // Estimates are held to a thousandth of their standard errors, and those to a thousandth.
  static void expect_tmb_results(const std::string& name, const std::string& options) {
    const Outcome outcome = run(call(name) + " --draws --no-report " + options);
    ASSERT_EQ(outcome.status, 0) << name << outcome.err;
    std::vector<Row> estimates{{{"objective", recorded("objective")}}};
    std::vector<Row> errors(1);
    for (const Row& row : read_rows("out/base_estimates.csv")) {
      const std::string& index = row.at("index");
      const std::string label = row.at("quantity") + (index.empty() ? "" : "[" + index + "]");
      estimates[0][label] = row.at("estimate");
      errors[0][label] = row.at("se");
    }
    std::ranges::copy(read_rows("out/draws.csv"), std::back_inserter(estimates));
    std::ranges::copy(read_rows("out/standard_errors.csv"), std::back_inserter(errors));
    for (const Row& row : read_rows("out/replicates.csv"))
      estimates.at(std::stoi(row.at("replicate")))["objective"] = row.at("objective");

    const std::vector<Row> truths = read_rows(source_file("tests/stored/job_1/" + name + ".csv"));
    ASSERT_GT(truths.size(), 20);
    for (const Row& truth : truths) {
      const int replicate = std::stoi(truth.at("replicate"));
      const std::string& label = truth.at("label");
      const double se = label == "objective" ? 1e-3 : number(truth.at("se"));
      if (std::isnan(se)) continue;  // TMB has none where an sd runs to 0
      SCOPED_TRACE(fmt::format("{}, replicate {}, {}", name, replicate, label));
      EXPECT_NEAR(number(estimates.at(replicate).at(label)), number(truth.at("estimate")),
                  1e-3 * se + 1e-9);
      if (label == "objective") continue;
      EXPECT_NEAR(number(errors.at(replicate).at(label)), se, 1e-3 * se + 1e-12);
    }
  }
};

TEST_F(TmbJob, GivesTmbsEstimatesAndStandardErrorsOnEveryDataSet) {
  for (const char* name : {"growth", "production", "catch_at_age", "survey_glmm", "field",
                           "functions", "functions_tmb_1.9.23"})
    expect_tmb_results(name, "");
  expect_tmb_results("functions", "--backend reference");
}

TEST_F(TmbJob, GivesThemOnACardNeedsCudaCard) {
  const std::string why = why_unavailable(Backend::kCuda);
  if (!why.empty()) GTEST_SKIP() << why;
  for (const char* name : {"growth", "functions"}) expect_tmb_results(name, "--backend cuda");
}

TEST_F(TmbJob, ScoresEachReplicateAgainstItsOwnTruth) {
  EXPECT_THAT(succeed(call("simulated") + " --draws").out, HasSubstr("64 of 64 converged"));
  const std::vector<double> estimates = column(read_rows("out/draws.csv"), "first");
  const std::vector<double> errors = column(read_rows("out/standard_errors.csv"), "first");
  const std::vector<Row> truths = read_rows("out/truths.csv");
  double total = 0.0;
  double held = 0.0;
  for (std::size_t r = 0; r < truths.size(); ++r) {
    // As tests/tmb/kinds.cpp defines it.
    const double truth = number(truths[r].at("mean[1]")) + number(truths[r].at("u[1]"));
    total += estimates[r] - truth;
    held += std::abs(estimates[r] - truth) < 1.959964 * errors[r] ? 1.0 : 0.0;
  }
  const Row scores = where(read_rows("out/scores.csv"), {{"quantity", "first"}}).at(0);
  EXPECT_NEAR(number(scores.at("mean_error")), total / 64, 1e-9);
  EXPECT_EQ(number(scores.at("coverage")), held / 64);
  // Nine values with an sd of 0.5 inform it, and its error is about its own truth.
  EXPECT_NEAR(estimate("first", "", "se"), 0.18, 0.05);
  EXPECT_EQ(read_rows("out/laplace_test.csv").size(), 4);
}

TEST_F(TmbJob, ThreadsShardsAndItsFirstFewGiveTheSameReplicates) {
  succeed(call("simulated") + " --draws --threads 1 --out whole");
  for (const int part : {0, 1, 2})
    run(fmt::format("{0} --draws --batch-size 3 --shard {1}/3 --out s{1}", call("simulated"),
                    part));
  succeed("merge s2 s0 s1");
  for (const char* file : {"estimates", "scores", "draws", "truths", "standard_errors"}) {
    EXPECT_EQ(read_file(fmt::format("out/{}.csv", file)),
              read_file(fmt::format("whole/{}.csv", file)))
        << file;
  }
  succeed(call("simulated") + " --draws --replicates 5");
  EXPECT_TRUE(read_file("whole/draws.csv").starts_with(read_file("out/draws.csv")));
}

TEST_F(TmbJob, WhatAJobCannotDoIsRefused) {
  const std::string job = call("simulated");
  expect_refusal(job + " --replicates 65", {"--replicates", "holds 64 data sets"});
  expect_refusal(job + " --resample bootstrap", {"use given or covariance"});
  expect_refusal("retro " + job, {"no years to peel"});
  expect_refusal(job + " --model cjs", {"this is a TMB job"});
  expect_refusal("assess " + job, {"this is a TMB job"});
  expect_refusal("--model tmb", {"--data", "gpufit_tmb"});
  expect_refusal("--model cjs --replicates 5 --resample given", {"needs a job"});
  write("text.job", "tag,date\n");
  expect_refusal("--model tmb --data text.job", {"text.job:1", "not a job"});
}

TEST_F(TmbJob, AJobThatHasChangedIsRefusedByItsCause) {
  const std::string good = unpacked("simulated");
  const auto expect_with = [&](const std::string& old, const std::string& put, const char* cause) {
    write("changed.job", std::string(good).replace(good.find(old), old.size(), put));
    expect_refusal("--data changed.job", {"changed.job", cause});
  };
  expect_with("job 1", "job 2", "needs a later gpufit");
  expect_with("\"ExpOp\"", "\"SpAxOp\"", "TMB's SpAxOp");
  expect_with("\"SubOp\"", "\"AddOp\"", "in the model's own code");
  expect_with("\"count\":3", "\"count\":4", "damaged");
  write("cut.job", read_file(stored_job("simulated")).substr(0, 900));
  expect_refusal("--data cut.job", {"cut.job", "cut short"});
}

// scripts/fuzz goes much further, under the sanitizers.
TEST_F(TmbJob, NoChangedByteDoesMoreThanRefuseIt) {
  const std::string good = unpacked("field");
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::string bytes = good;
    bytes[random() % bytes.size()] = static_cast<char>(random());
    write("changed.job", trial % 10 == 0 ? bytes.substr(0, random() % bytes.size()) : bytes);
    const Outcome outcome = run("--data changed.job --dry-run");
    ASSERT_TRUE(outcome.status == 0 || outcome.err.find("changed.job") != std::string::npos)
        << trial << outcome.err;
    refused += outcome.status == 1 ? 1 : 0;
  }
  EXPECT_GT(refused, 150);
}

}  // namespace
}  // namespace gpufish::test
