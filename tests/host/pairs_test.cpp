// Growth from a row for each recapture, and at any time at liberty. The simulated fish of the cases
// have an Linf of 500 mm and a k of 0.25.
#include <fmt/format.h>

#include "tests/support/record_files.hpp"

namespace gpufish::test {
namespace {

class GrowthPairs : public RecordFiles {
 protected:
  static void expect_the_true_curve(const Outcome& outcome) {
    EXPECT_THAT(outcome.out, HasSubstr("60 growth increments"));
    EXPECT_THAT(outcome.out, HasSubstr("Verdict: sound"));
    EXPECT_NEAR(estimate("mean_linf", ""), 500, 7);
    EXPECT_NEAR(estimate("k", ""), 0.25, 0.01);
  }
};

TEST_F(GrowthPairs, EveryLayoutGivesTheSameCurve) {
  const std::string wide = case_file("wide-rows/captures.csv");
  expect_the_true_curve(succeed("--model growth --data " + wide));
  const double linf = estimate("mean_linf", "");
  std::string years = "lenMark,lenRecap,years_at_liberty\n";
  std::string days = "a,b,liberty\n";
  for (const Row& row : read_rows("out/residuals.csv")) {
    const double time = number(row.at("days"));
    const double length = number(row.at("length_mm"));
    const double later = std::round(length + number(row.at("observed")) * time / 365.25);
    years += fmt::format("{},{},{}\n", length, later, time / 365.25);
    days += fmt::format("{},{},{}\n", length / 10, later / 10, time);
  }
  write("years.csv", years);
  write("days.csv", days);
  const Outcome in_days =
      run("--model growth --data days.csv --length-unit cm --columns "
          "release_length=a,recapture_length=b");
  const Outcome by_capture =
      succeed("--model growth --data " + case_file("growth-drops-pairs/captures.csv"));
  for (const std::string& call :
       {std::string("--data years.csv"), next_command(in_days), next_command(by_capture),
        next_command(run("check --data " + wide))}) {
    expect_the_true_curve(succeed(call));
    EXPECT_NEAR(estimate("mean_linf", ""), linf, 0.01) << call;
  }
}

TEST_F(GrowthPairs, TheNextYearFormCountsWhatItLeavesOut) {
  const Outcome outcome =
      succeed("--model growth --data " + case_file("growth-drops-pairs/captures.csv"));
  EXPECT_THAT(outcome.out, HasSubstr("20 growth increments"));
  EXPECT_THAT(recorded("doubts"), HasSubstr("40 of 60 pairs"));
  EXPECT_THAT(recorded("doubts"), HasSubstr("--growth-form any-liberty"));
  EXPECT_NEAR(estimate("mean_linf", ""), 483, 0.5);
}

TEST_F(GrowthPairs, RowsThatGiveNoIncrementAreListed) {
  write("fish.csv",
        read_file(case_file("wide-rows/captures.csv")) +
            "a,2014-06-20,217,2013-06-27,280\nb,2014-06-20,217,,\nc,2014-06-20,217,2015-06-20,\n"
            "d,2014-06-20,217,2014-06-20,217\ne,2014-06-20,217,2051-06-20,280\n");
  expect_the_true_curve(succeed("--model growth --data fish.csv"));
  EXPECT_EQ(
      read_file("out/left_out.csv"),
      "line,reason\n62,recaptured before its release\n63,no date\n64,no length\n65,no time at "
      "liberty\n66,its year is far from all the others\n");
}

TEST_F(GrowthPairs, OneCurveWorksInEveryStudy) {
  const std::string data = " --model growth --data " + case_file("wide-rows/captures.csv");
  for (const std::string study :
       {"fit --replicates 50", "fit --replicates 20 --resample parametric",
        "fit --replicates 20 --resample bootstrap", "fit --curves yearly", "mcmc --chains 4"}) {
    EXPECT_NE(run(study + data).status, 1) << study;
    EXPECT_NEAR(estimate("mean_linf", ""), 500, 10) << study;
  }
  EXPECT_THAT(read_file("out/size_transitions.dat"), Not(HasSubstr("nan")));
  for (const std::string study : {"retro --peels 1", "profile --parameter mu[1]", "simulate",
                                  "sweep --replicates 4", "tabulate"})
    succeed(study + data);
}

}  // namespace
}  // namespace gpufish::test
