// Data that leave something undetermined must say so, and keep what is determined.
#include <cmath>

#include "tests/support/small_tables.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class Degenerate : public Workspace {
 protected:
  static void expect_no_nan(const Outcome& outcome) {
    for (const std::string& text :
         {outcome.out, read_file("out/estimates.csv"), read_file("out/replicates.csv"),
          read_file("out/residuals.csv"), read_file("out/correlation.csv")}) {
      EXPECT_THAT(text, Not(has_pattern("[ ,-](nan|inf|Inf)")));
    }
  }

  static Outcome fit(const std::string& tables, const std::string& options = "") {
    write("t.dat", tables);
    Outcome outcome = run("--model asmr3 --data t.dat --mortality 0.1 " + options);
    expect_no_nan(outcome);
    return outcome;
  }
};

TEST_F(Degenerate, CohortWithNoNewMarksIsAtTheBoundary) {
  const Outcome outcome = fit(replaced(small_tables(), "70 30 40", "70 30 0"));
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(recorded("status"), "\"boundary\"");
  EXPECT_THAT(outcome.err, HasSubstr("boundary of no unmarked fish: log_terminal[4]"));
  EXPECT_TRUE(std::isnan(estimate("log_terminal", "4")));
  EXPECT_NEAR(estimate("adults", "2002"), 50 * std::exp(-0.2), 1e-6);
  EXPECT_NEAR(estimate("recruits", "2001"), 250, 1e-6);
}

TEST_F(Degenerate, CohortWithNoRecapturesHasNoEstimateButOthersDo) {
  const Outcome outcome = fit(replaced(small_tables(), "0 20 10 #", "0 20 0 #"), "--replicates 0");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(recorded("status"), "\"unbounded\"");
  EXPECT_THAT(outcome.err, HasSubstr("log_terminal[4]"));
  EXPECT_TRUE(std::isnan(estimate("adults", "2002")));
  EXPECT_NEAR(estimate("recruits", "2001"), 250, 1e-6);
  EXPECT_NEAR(estimate("log_terminal", "3", "se"), std::sqrt(1.0 / 30 + 1.0 / 20), 1e-9);
}

TEST_F(Degenerate, CohortNeverCaughtIsEmpty) {
  const std::string tables = replaced(
      replaced(small_tables(), "100 50 5\n70 30 40", "100 0 5\n70 30 0"), "0 20 10 #", "0 20 0 #");
  EXPECT_EQ(fit(tables).status, 0);
  EXPECT_EQ(recorded("status"), "\"boundary\"");
  EXPECT_EQ(estimate("adults", "2002"), 0.0);
}

TEST_F(Degenerate, FailedReplicatesKeepTheirRowsAndSetTheExitStatus) {
  const Outcome outcome =
      fit(replaced(small_tables(), "0 20 10 #", "0 20 1 #"), "--replicates 400");
  EXPECT_EQ(outcome.status, 2);
  const auto rows = read_rows("out/replicates.csv");
  ASSERT_EQ(rows.size(), 400U);
  // One recapture is expected, so none are drawn with chance close to 1/e.
  const std::size_t failed = where(rows, {{"status", "unbounded"}}).size();
  EXPECT_NEAR(static_cast<double>(failed), 400 / std::exp(1.0), 40);
  EXPECT_THAT(outcome.err, HasSubstr(std::to_string(failed) + " of 400 replicates"));
}

TEST_F(Degenerate, MortalityWithoutInformationHasNoPositiveHessian) {
  const Outcome outcome = fit(small_tables(), "--estimate-mortality --mortality-prior-sd 0");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(recorded("status"), "\"hessian_not_positive_definite\"");
  EXPECT_TRUE(std::isnan(estimate("adults", "2002")));
  EXPECT_TRUE(std::isnan(estimate("log_terminal", "3", "se")));
  // The Petersen estimate for the year of marking needs no survival.
  EXPECT_NEAR(estimate("recruits", "2001"), 250, 1e-4);
  EXPECT_NEAR(estimate("recruits", "2001", "se"), 150 * std::sqrt(1.0 / 30 + 1.0 / 20), 1e-3);
}

TEST_F(Degenerate, ParameterOnABoundIsNamed) {
  const Outcome outcome = fit(small_tables(), "--likelihood negbin");
  EXPECT_EQ(estimate("dispersion", ""), 500.0);
  EXPECT_EQ(recorded("on_bounds"), "[\"dispersion\"]");
  EXPECT_THAT(outcome.err, HasSubstr("on a bound"));
}

TEST_F(Degenerate, GapsAndShortSeriesGiveAStatusThatMatchesTheGradient) {
  write("gaps.toml", "[scenarios.middle]\nyear = 2000\n[scenarios.end]\nyear = 2009\n");
  for (const std::string model : {"asmr1", "asmr2", "asmr3"}) {
    for (const char* data : {"--last-year 1991", "--config gaps.toml --scenario middle",
                             "--config gaps.toml --scenario end"}) {
      const Outcome outcome = run("--replicates 3 --model " + model + " " + data);
      ASSERT_NE(outcome.status, 1) << outcome.err;
      expect_no_nan(outcome);
      const bool good =
          recorded("status") == "\"converged\"" || recorded("status") == "\"boundary\"";
      EXPECT_TRUE(good ? number(recorded("max_gradient")) <= 1e-4 : outcome.status == 2)
          << model << data;
      // Nothing bears on the fish that were youngest in the last year sampled.
      EXPECT_FALSE(good && std::string(data).ends_with("end")) << model;
    }
  }
}

}  // namespace
}  // namespace gpufish::test
