#include <cmath>

#include "tests/support/small_tables.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class TableFiles : public Workspace {
 protected:
  static void expect_bad(const std::string& from, const std::string& to,
                         const std::vector<std::string>& parts, const std::string& options = "") {
    write("t.dat", replaced(small_tables(), from, to));
    expect_refusal("--model asmr3 --data t.dat " + options, parts);
  }
};

// With one year of marking and one of recapture, each cohort is a Petersen estimate.
TEST_F(TableFiles, TwoYearsGiveThePetersenEstimates) {
  write("t.dat", small_tables());
  succeed("--model asmr3 --data t.dat --mortality 0.1");
  const double at_three = 100 * std::exp(-0.1 * 400 / 100) * 30 / 20;
  const double at_four = 50 * std::exp(-0.1 * 400 / 200) * 40 / 10;
  EXPECT_NEAR(estimate("log_terminal", "3"), std::log(at_three), 1e-7);
  EXPECT_NEAR(estimate("log_terminal", "3", "se"), std::sqrt(1.0 / 30 + 1.0 / 20), 1e-7);
  const double adults = at_four + 50 * std::exp(-0.2);
  const double se = at_four * std::sqrt(1.0 / 40 + 1.0 / 10);
  EXPECT_NEAR(estimate("adults", "2002"), adults, 1e-4);
  EXPECT_NEAR(estimate("adults", "2002", "se"), se, 1e-4);
  EXPECT_NEAR(estimate("adults", "2002", "upper"), adults * std::exp(1.959963985 * se / adults),
              1e-4);
  EXPECT_NEAR(estimate("recruits", "2001"), 100 * 50.0 / 20, 1e-4);
  EXPECT_TRUE(std::isnan(estimate("recruits", "2002")));
}

TEST_F(TableFiles, WrittenTablesGiveTheFitOfTheirRecords) {
  succeed("--model asmr3 --by-cohort --out direct");
  succeed("tabulate");
  succeed("--model asmr3 --by-cohort --data out/tables.dat");
  EXPECT_EQ(read_file("out/estimates.csv"), read_file("direct/estimates.csv"));
  EXPECT_TRUE(std::filesystem::exists("out/tables.csv"));
}

TEST_F(TableFiles, LineBreaksAndCommentsMeanNothing) {
  write("t.dat", small_tables());
  succeed("--model asmr3 --data t.dat --out plain");
  write("t.dat", replaced(replaced(small_tables(), "100 50 5\n70", "100#caf\xE9\r\n\t50 5 70"),
                          "999\n", "999"));
  succeed("--model asmr3 --data t.dat");
  EXPECT_EQ(read_file("out/estimates.csv"), read_file("plain/estimates.csv"));
}

TEST_F(TableFiles, AreRefusedWithFileLineAndCause) {
  expect_bad("999\n", "", {"t.dat:19", "999 is missing"});
  expect_bad("999", "998", {"t.dat:20", "'998'", "999"});
  expect_bad("999", "999 1", {"t.dat:20", "follows the end mark"});
  expect_bad("70 30 40", "70 30", {"t.dat:11", "marks for 2002 have 2 values, expected 3"});
  expect_bad("70 30 40", "70 30 40 1", {"t.dat:11", "have 4 values"});
  expect_bad("70 30 40", "70 -30 40", {"t.dat:11", "marks for 2002", "-30"});
  expect_bad("70 30 40", "70 3O 40", {"t.dat:11", "'3O' is not a number"});
  expect_bad("2001 2002", "2001 1999", {"t.dat:1", "the last year"});
  expect_bad("2001 2002", "2001 2003", {"t.dat:20", "too short"});
  expect_bad("100 50 5", "0 50 5", {"t.dat:13", "no such fish had been marked"});
  expect_bad("0 20 10 #", "0 21 10 #", {"t.dat:13", "add up to 20"}, "--by-cohort");
  expect_bad("999", "999", {"--resample", "needs capture records"},
             "--replicates 5 --resample ageing");
  expect_bad("999", "999", {"--min-length", "no effect"}, "--min-length 100");
}

TEST_F(TableFiles, RunFileChoosesModelAndScenarioTables) {
  std::filesystem::create_directory("in");
  write("in/t.dat", small_tables());
  const std::string counts = small_tables().substr(small_tables().find("100 50 5"));
  write("in/less.dat", replaced(counts, "70 30 40", "70 15 40"));
  write("in/run.dat", "t.dat # tables\nless.dat\n1\n3\n1\n");
  succeed("--data in/run.dat --mortality 0.1");
  EXPECT_NEAR(estimate("recruits", "2001"), 100 * 35.0 / 20, 1e-4);
  EXPECT_THAT(recorded("settings"), HasSubstr("\"by-cohort\":true"));

  write("in/run.dat", "t.dat NULL 0 3 1");
  succeed("--model asmr3 --data in/run.dat");
  EXPECT_NEAR(estimate("recruits", "2001"), 100 * 50.0 / 20, 1e-6);
  expect_refusal("--model asmr2 --data in/run.dat", {"run.dat:1", "contradicts --model"});
  write("in/run.dat", "t.dat NULL 0\n4 1");
  expect_refusal("--data in/run.dat", {"run.dat:2", "the model"});
}

TEST_F(TableFiles, RecapturesAtTheFirstAgeAreLeftOutWithAWarning) {
  write("t.dat", replaced(small_tables(), "0 20 10 #", "7 20 10 #"));
  EXPECT_THAT(succeed("--model asmr3 --data t.dat --by-cohort").err,
              HasSubstr("t.dat:13: 7 recaptures in 1 years are at the first age"));
  EXPECT_NEAR(estimate("recruits", "2001"), 100 * 50.0 / 20, 1e-4);
}

}  // namespace
}  // namespace gpufish::test
