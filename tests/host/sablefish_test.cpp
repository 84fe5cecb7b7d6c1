// The sablefish model and the Petersen estimator on made-up data.
#include <regex>

#include "host/maths/statistics.hpp"
#include "tests/support/age_cases.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

using Sablefish = Workspace;

TEST_F(Sablefish, EveryVariantHasExactDerivativesAwayFromTheOptimum) {
  for (const int sexes : {1, 2}) {
    for (const bool as_published : {false, true}) {
      const SablefishCase example(sexes, as_published);
      const Problem problem = sablefish::make_problem(example.data, example.settings);
      expect_exact_derivatives(problem, scattered_point(problem, sexes));
    }
  }
}

TEST_F(Sablefish, FilesThatCannotBeFittedAreRefused) {
  const std::string controls = " --control " + source_file("data/examples/sablefish.ctl");
  write("one.dat", sablefish::data_text(SablefishCase(1, false).data));
  expect_refusal("--model sablefish --data one.dat" + controls,
                 {"sablefish.ctl:11", "two-sex variant", "one.dat is a one-sex"});
  sablefish::Data data = SablefishCase(2, false).data;
  std::ranges::fill(data.samples[sablefish::kSurvey][1][0].shares, 0.0);
  write("empty.dat", sablefish::data_text(data));
  expect_refusal("--model sablefish --data empty.dat" + controls,
                 {"empty.dat:", "male survey ages in 2001", "empty"});
  expect_refusal("--model sablefish --last-year 2002", {"mean recruitment"});
}

TEST_F(Sablefish, RefitsAndDrawsSpreadAbcLikeItsStandardError) {
  succeed("--model sablefish");
  const double se = estimate("ABC", "", "se");
  for (const std::string kind : {"parametric", "covariance"}) {
    succeed("--model sablefish --replicates 200 --resample " + kind);
    EXPECT_NEAR(estimate("ABC", "", "spread") / se, 1.0, 0.25) << kind;
  }
}

TEST_F(Sablefish, PetersenEstimatesFeedTheModelAndTheStatusQuo) {
  succeed("--model petersen");
  const double latest = estimate("N", "2020");
  std::filesystem::copy("out/estimates.csv", "mr.csv");
  succeed("--model sablefish --mr-fishery mr.csv");
  const auto rows = where(read_rows("out/residuals.csv"), {{"series", "mr_fishery"}});
  ASSERT_EQ(rows.size(), 8U);
  EXPECT_EQ(number(rows.back().at("observed")), latest);
  succeed("status-quo --female-share 0.6 --mr-fishery mr.csv");
  const double each = estimate("ABC_kg", "2021") / latest;
  succeed("status-quo --female-share 0.6 --abundance 1000");
  EXPECT_NEAR(estimate("ABC_kg", "2021"), 1000 * each, 1e-6);
}

class Petersen : public Workspace {
 protected:
  static void write_tallies(const std::string& row) {
    write("t.csv", "year,released,fishery_day,fishery_examined,fishery_recaptured\n" + row + "\n");
  }
};

TEST_F(Petersen, OnePeriodGivesTheClosedForm) {
  write_tallies("2015,1000,73,5000,40");
  const double fish = 1000 * std::exp(-0.02) * 5000 / 40;
  const double se = fish * std::sqrt((1 - 40.0 / 5000) / 40);
  succeed("--model petersen --data t.csv");
  EXPECT_NEAR(estimate("N", "2015"), fish, 1e-6 * fish);
  EXPECT_NEAR(estimate("N", "2015", "se"), se, 1e-6 * se);
  for (const std::string kind : {"parametric", "bootstrap"}) {
    succeed("--model petersen --data t.csv --replicates 4000 --draws --resample " + kind);
    std::vector<double> recaptures = column(read_rows("out/draws.csv"), "N[2015]");
    for (double& value : recaptures) value = 40 * fish / value;
    EXPECT_NEAR(mean_of(recaptures), 40, 0.4);
    EXPECT_NEAR(variance_of(recaptures), 40 * (1 - 40.0 / 5000), 3.5);
  }
}

// The expected values were computed separately from the equations in docs/petersen.md.
TEST_F(Petersen, LandingsAreGroupedInPeriodsThatNeverSplitADay) {
  write("t.csv",
        "year,released,lost_early,marked_female,fishery_female,marked_on\n2015,6862,74,0.6,0.64,"
        "2015-01-01\n");
  write(
      "l.csv",
      "date,catch,examined,recaptured,lost\n2015-06-10,5700,5000,11,4\n2015-03-19,9700,9000,28,4\n"
      "2015-03-22,12000,11300,44,4\n2015-03-22,700,700,1,0\n2015-03-26,8700,8000,25,4\n"
      "2015-04-02,11700,11000,41,4\n2015-04-10,7700,7000,20,4\n2015-04-21,10700,10000,37,4\n"
      "2015-05-11,8973,8273,35,4\n");
  const std::string call = " --model petersen --data t.csv --landings l.csv ";
  succeed("tabulate" + call);
  const auto periods = read_rows("out/periods.csv");
  EXPECT_THAT(column(periods, "day"), ::testing::ElementsAre(77, 84, 110, 160));
  EXPECT_THAT(column(periods, "recaptured"), ::testing::ElementsAre(73, 86, 72, 11));
  EXPECT_EQ(periods[0].at("target"), "70");
  for (const auto& [options, fish, se] : {std::tuple{"", 1928588.571, 122038.5741},
                                          {"--by-sex", 1928778.637, 122038.3004},
                                          {"--as-published", 2040145.9, 128960.1226},
                                          {"--pooled", 1920240.575, 123225.014}}) {
    succeed("fit" + call + options);
    EXPECT_NEAR(estimate("N", "2015"), fish, 1e-6 * fish) << options;
    EXPECT_NEAR(estimate("N", "2015", "se"), se, 1e-6 * se) << options;
  }
}

TEST_F(Petersen, HasExactDerivatives) {
  const Problem problem = load_problem("model=petersen estimator=joint by-sex=true");
  expect_exact_derivatives(problem, scattered_point(problem, 1));
}

TEST_F(Petersen, AReplicateWithoutRecapturesIsReportedAsUnbounded) {
  write_tallies("2015,1000,73,5000,1");
  EXPECT_EQ(run("--model petersen --data t.csv --replicates 300").status, 2);
  const auto fits = read_rows("out/replicates.csv");
  EXPECT_NEAR(static_cast<double>(where(fits, {{"status", "converged"}}).size()),
              300 * (1 - std::exp(-1)), 30);
}

TEST_F(Petersen, ImpossibleTalliesAreRefused) {
  for (const auto& [row, cause] : {std::pair{"2015,1000,73,5000,0", "no recaptures"},
                                   {"2015,1000,73,30,40", "more than the 30 fish examined"},
                                   {"2015,30,73,5000,40", "29 marks are left"},
                                   {"2015,1000,73,5000,-1", "fishery_recaptured"}}) {
    write_tallies(row);
    expect_refusal("--model petersen --data t.csv", {"t.csv:2", cause});
  }
}

// M C / R for the other years.
TEST_F(Petersen, AYearWithoutRecapturesLeavesTheOthersAlone) {
  write_tallies("2019,100,0,80,10\n2020,100,0,80,0\n2021,100,0,80,20");
  for (const std::string more : {"", " --replicates 50", " --replicates 50 --resample bootstrap"}) {
    EXPECT_THAT(succeed("--model petersen --data t.csv" + more).err,
                HasSubstr("no recaptures in 2020"));
    EXPECT_NEAR(estimate("N", "2019"), 800, 1e-4);
    EXPECT_TRUE(std::isnan(estimate("N", "2020")));
    EXPECT_NEAR(estimate("N", "2021"), 400, 1e-4);
    EXPECT_GT(estimate("N", "2021", "se"), 40);
  }
}

}  // namespace
}  // namespace gpufish::test
