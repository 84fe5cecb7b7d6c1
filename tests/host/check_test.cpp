// gpufit check, and the goodness of fit of capture histories.
#include <cmath>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

double fit_test(const std::string& test, const std::string& field,
                const std::string& grouping = "none") {
  return column(
             where(read_rows("out/goodness_of_fit.csv"), {{"test", test}, {"grouping", grouping}}),
             field)
      .at(0);
}

using CheckCommand = Workspace;
using CheckRealData = RealData;

// By hand. At the second occasion, 30 of 40 old fish are seen again and 20 of 60 new ones, so
// Pearson's statistic is 100 (30 x 40 - 10 x 20)^2 / (40 x 60 x 50 x 50). Fish that were not
// released do not count.
TEST_F(CheckCommand, TestsTransienceInAMarkFile) {
  write(
      "h.inp",
      "/* two\r\n groups; */\r\n111 20 10;\r\n110 4 6 ; 011 20 0;\n/* x */010 15 25;\n110 -7 0;\n");
  const Outcome outcome = succeed("check --data h.inp");
  EXPECT_NEAR(fit_test("3.SR", "statistic"), 50.0 / 3, 1e-9);
  EXPECT_EQ(fit_test("3.SR", "df"), 1);
  EXPECT_NEAR(fit_test("3.SR", "p"), std::erfc(std::sqrt(25.0 / 3)), 1e-12);
  EXPECT_NEAR(fit_test("3.SR", "signed_z"), std::sqrt(50.0 / 3), 1e-9);
  EXPECT_EQ(fit_test("2.CT", "df"), 0);
  EXPECT_THAT(outcome.out, HasSubstr("Verdict: doubtful\n- transience: "));
  EXPECT_EQ(run("check --data h.inp --strict").status, 2);
}

// R: fisher.test(matrix(c(3, 0, 0, 3), 2)) has p = 0.1, and qchisq(0.9, 1) is 2.705543.
TEST_F(CheckCommand, TakesFishersTestForSmallTablesAndPassesOverCovariates) {
  write("h.txt", "111 1 200;111 1 210;111 1 190;010 1 180;010 1 220;010 1 205;");
  succeed("check --data h.txt");
  EXPECT_NEAR(fit_test("3.SR", "statistic"), 2.705543, 1e-6);
  EXPECT_EQ(recorded("marks"), "6.0");
}

TEST_F(CheckCommand, RefusesBadHistoriesByLineAndCause) {
  for (const auto& [second, cause] : {std::pair{"1A0 1;", "'A'"},
                                      {"1100 1;", "4 occasions"},
                                      {"110 1", "semicolon"},
                                      {"110 1\n101 1;", "semicolon"},
                                      {"110 x;", "'x'"},
                                      {"110 1.5;", "'1.5'"},
                                      {"110;", "no count"},
                                      {"000 2;", "no capture"},
                                      {"/* 110 1;", "*/"}}) {
    write("h.inp", std::string("101 3;\n") + second);
    expect_refusal("check --data h.inp", {"h.inp:2", cause});
  }
  expect_refusal("check", {"--data"});
}

TEST_F(CheckCommand, PassesFishThatMeetTheAssumptionsAndDoubtsOnesThatDoNot) {
  succeed("simulate --recruits 4000 --out sim");
  succeed("check --data sim/captures.csv --strict");
  EXPECT_EQ(recorded("verdict"), "\"sound\"");
  succeed("simulate --recruits 4000 --capture-cv 0.8 --out sim");
  succeed("check --data sim/captures.csv");
  EXPECT_GT(fit_test("3.SR", "signed_z", "size"), 3);
  EXPECT_LT(fit_test("2.CT", "signed_z", "size"), -3);
}

TEST_F(CheckCommand, CountsTheFishKnownToBeAlive) {
  write(
      "c.csv",
      "tag,date,length\na,2001-05-01,200\nb,2001-05-01,200\nc,2002-05-01,200\na,2003-05-01,250\n");
  succeed("check --data c.csv");
  EXPECT_EQ(read_file("out/occasions.csv"),
            "year,marks,recaptures,known_alive\n2001,2,0,2\n2002,1,0,2\n2003,0,1,1\n");
}

TEST_F(CheckRealData, MatchesR2ucare) {
  const auto reference = read_rows(reference_file("reference/open_population.csv"));
  for (const auto& [name, file] : {std::pair{"dipper", "programmes/dipper.inp"},
                                   {"cutthroat", "programmes/cutthroat.inp"},
                                   {"chub", "chub/captures_1989_2009.csv"}}) {
    succeed("check --data " + reference_file("data/") + file);
    for (const auto& [theirs, ours] : {std::pair{"test3sr", "3.SR"}, {"test2ct", "2.CT"}}) {
      const auto rows = where(reference, {{"data", name}, {"case", theirs}});
      ASSERT_EQ(rows.size(), 3U);
      for (const Row& row : rows)
        EXPECT_NEAR(fit_test(ours, row.at("quantity")), number(row.at("value")), 0.01) << name;
    }
  }
}

}  // namespace
}  // namespace gpufish::test
