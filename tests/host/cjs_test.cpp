// The Cormack-Jolly-Seber model, and the Jolly-Seber series beside it.
#include <fmt/format.h>

#include <cmath>
#include <regex>
#include <span>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

using Cjs = Workspace;
using CjsRealData = RealData;

bool is_given(const std::string& quantity, const std::string& index) {
  return !where(read_rows("out/estimates.csv"), {{"quantity", quantity}, {"index", index}}).empty();
}

// What 1,000 releases are expected to give with survival 0.8 and capture 0.5, and 500 more that are
// marked at the second occasion.
const char* const kExpected = "111 160; 110 240; 101 160; 100 440; 011 200; 010 300; 001 90;\n";

TEST_F(Cjs, FindsTheRatesBehindExpectedCounts) {
  write("h.inp", kExpected);
  succeed("--data h.inp --capture-by constant --first-year 2001");
  EXPECT_NEAR(estimate("survival", ""), 0.8, 1e-6);
  EXPECT_NEAR(estimate("capture_probability", ""), 0.5, 1e-6);
  EXPECT_NEAR(estimate("deviance", ""), 0.0, 1e-6);
  EXPECT_NEAR(estimate("abundance", "2002"), 900 / 0.5, 1e-2);
  // M = 400 + 901 x 160 / 361, and N = 901 M / 401.
  EXPECT_NEAR(estimate("jolly_abundance", "2002"), 901 * (400 + 901 * 160 / 361.0) / 401, 1e-4);
  // The error of p, and then the binomial error of the catch, which holds 400 of 920 recaptures.
  const double se = estimate("capture_probability", "", "se");
  EXPECT_NEAR(estimate("abundance", "2002", "se"),
              std::sqrt(std::pow(3600 * se, 2) + 1800 * (1 - 800 / 920.0)), 1e-2);
  const double lower = estimate("capture_probability", "", "lower");
  EXPECT_NEAR(std::log(lower / (1 - lower)), -1.959964 * 4 * se, 1e-5);
}

// Histories in proportion to their chances, with p = 0.5 and survival of 0.8 or 0.4.
std::string records_by_sex() {
  const std::vector<std::tuple<std::string, std::string, int>> kinds{
      {"F", "111", 16}, {"F", "110", 24}, {"F", "101", 16}, {"F", "100", 44},
      {"M", "111", 4},  {"M", "110", 16}, {"M", "101", 4},  {"M", "100", 76}};
  std::string records = "tag,date,length,sex\n";
  for (const auto& [sex, history, count] : kinds) {
    for (int fish = 0; fish < count; ++fish) {
      for (int year = 0; year < 3; ++year) {
        if (history[year] == '0') continue;
        records += fmt::format("{}{}x{},{}-06-01,{},{}\n", sex, history, fish, 2001 + year,
                               200 + fish + 9 * year, year == 0 ? sex : "U");
      }
    }
  }
  return records;
}

TEST_F(Cjs, RecordsHaveTheGroupThatAFishHadAtMarking) {
  write("c.csv", records_by_sex());
  const std::string job = "--model cjs --data c.csv --survival-by group --capture-by constant";
  expect_refusal(job, {"--survival-by", "--columns group=NAME"});
  EXPECT_THAT(succeed(job + " --columns group=sex").out, HasSubstr("1 is 'f', 2 is 'm'"));
  EXPECT_NEAR(estimate("survival_group1", ""), 0.8, 1e-5);
  EXPECT_NEAR(estimate("survival_group2", ""), 0.4, 1e-5);
  EXPECT_NEAR(estimate("capture_probability", ""), 0.5, 1e-5);
}

TEST_F(Cjs, RecordsNeedNoLengths) {
  write("c.csv",
        std::regex_replace(records_by_sex(), std::regex(",(length|[23][0-9][0-9]),"), ","));
  const Outcome outcome = succeed(
      "--model cjs --data c.csv --columns group=sex --survival-by group --capture-by constant");
  EXPECT_THAT(outcome.err, HasSubstr("no column of lengths"));
  EXPECT_NEAR(estimate("survival_group2", ""), 0.4, 1e-5);
  EXPECT_TRUE(std::isnan(estimate("abundance", "2002")));  // No fish is new after 2001.
  EXPECT_THAT(succeed("assess --data c.csv").out, HasSubstr("Model: cjs"));
  expect_refusal("assess --data c.csv --adult-length 200", {"--adult-length", "c.csv has none"});
  expect_refusal("--model asmr3 --data c.csv", {"no length column"});
  write("c.csv", std::regex_replace(records_by_sex(), std::regex("length"), "body_size"));
  expect_refusal("assess --data c.csv", {"--columns length=body_size"});
}

TEST_F(Cjs, RemovedFishAddNothingAfterwards) {
  write("h.inp", std::string(kExpected) + "010 -700;");
  succeed("--data h.inp --capture-by constant");
  EXPECT_NEAR(estimate("survival", ""), 0.8, 1e-6);
  EXPECT_NEAR(estimate("abundance", "2"), 1600 / 0.5, 1e-2);
}

TEST_F(Cjs, NamesWhatTheDataCannotSeparate) {
  write("h.inp", kExpected);
  const Outcome outcome = succeed("--data h.inp --survival-by year");
  EXPECT_THAT(outcome.err, HasSubstr("cannot separate survival up to 3 from capture in 3"));
  EXPECT_NEAR(estimate("survival", "1"), 0.8, 1e-6);
  EXPECT_EQ(estimate("aicc_parameters", ""), 3);
  EXPECT_FALSE(is_given("survival", "2"));
  EXPECT_FALSE(is_given("abundance", "3"));
}

// Survival over the first two years is 0.64.
TEST_F(Cjs, AYearWithoutSamplingIsNoYearOfBadLuck) {
  write("h.inp", "1011 128; 1010 192; 1001 128; 1000 552;");
  const Outcome outcome = succeed("--data h.inp --capture-by constant");
  EXPECT_THAT(outcome.err, HasSubstr("no fish were caught in 2"));
  EXPECT_NEAR(estimate("survival", ""), 0.8, 1e-6);
  EXPECT_FALSE(is_given("abundance", "2"));
}

TEST_F(Cjs, ARateOnItsBoundHasNoStandardError) {
  write("h.inp", "111 64; 110 16; 100 20;");
  succeed("--data h.inp --capture-by constant");
  EXPECT_NEAR(estimate("capture_probability", ""), 1.0, 1e-3);
  EXPECT_TRUE(std::isnan(estimate("capture_probability", "", "se")));
}

// Capture is 0.5 at the second occasion and 0.25 at the third.
TEST_F(Cjs, ACovariateWithTwoValuesIsAYearEffect) {
  write("h.inp", "111 80; 110 320; 101 80; 100 520;");
  write("c.csv", "year,flow\n1,10\n2,10\n3,30\n");
  succeed("--data h.inp --capture-by flow --covariates c.csv");
  EXPECT_NEAR(estimate("capture_probability", "1"), 0.5, 1e-6);
  EXPECT_NEAR(estimate("capture_probability", "3"), 0.25, 1e-6);
  write("c.csv", "year,flow\n1,10\n2,\n3,30\n");
  expect_refusal("--data h.inp --capture-by flow --covariates c.csv", {"c.csv", "no value for 2"});
}

TEST_F(Cjs, RanksTheTrueFormOfTheExampleFirst) {
  succeed("--model cjs --compare group/year,constant/constant,year+group/year");
  const auto forms = read_rows("out/forms.csv");
  ASSERT_EQ(forms.size(), 4U);
  EXPECT_EQ(forms[0].at("survival_by") + "/" + forms[0].at("capture_by"), "group/year");
  succeed("--model cjs --survival-by group --replicates 200");
  EXPECT_NEAR(estimate("survival_group1", ""), 0.7, 0.04);
  EXPECT_NEAR(estimate("survival_group2", ""), 0.6, 0.04);
  EXPECT_NEAR(estimate("c_hat", ""), 1.0, 0.45);
  EXPECT_EQ(recorded("verdict"), "\"sound\"");
}

// Animals that come in fives have five times the variance.
TEST_F(Cjs, CHatSeesAnimalsThatAreNotIndependent) {
  const auto c_hat = [&](int copies) {
    std::string text;
    for (int i = 0; i < copies; ++i) text += read_file(source_file("data/examples/cjs.inp"));
    write("h.inp", text);
    succeed("--data h.inp --survival-by group --replicates 200");
    return estimate("c_hat", "");
  };
  const double alone = c_hat(1);
  EXPECT_NEAR(c_hat(5) / alone, 5.0, 0.5);
  EXPECT_THAT(recorded("doubts"), HasSubstr("overdispersion"));
}

// Each year 2,048 fish of 100 mm join, and grow half of the way to 420 mm a year. Half survive each
// of five years, and half are caught, in every combination.
TEST_F(Cjs, CountsAdultsByLengthAndDoubtsFishTooSmallToBeRecaptured) {
  std::string records = "tag,date,length\n";
  for (int cohort = 1990; cohort < 2006; ++cohort) {
    for (int fish = 0; fish < 2048; ++fish) {
      for (int age = 0; age < 6 && fish / 64 % (1 << age) == 0; ++age) {
        if (cohort + age < 2001 || cohort + age > 2005 || (fish >> age) % 2 == 0) continue;
        records +=
            fmt::format("c{}f{},{}-06-01,{}\n", cohort, fish, cohort + age, 420 - (320 >> age));
      }
    }
  }
  write("c.csv", records);
  const std::string job = "--model cjs --data c.csv --min-length 50 --survival-by constant";
  succeed(job);
  EXPECT_THAT(recorded("doubts"), HasSubstr("small_fish"));
  EXPECT_NEAR(estimate("abundance", "2003") / 4032, 1.0, 0.05);
  EXPECT_THAT(succeed(job + " --adult-length 250").err, HasSubstr("abundance is too low"));
  EXPECT_THAT(recorded("doubts"), Not(HasSubstr("small_fish")));
  EXPECT_NEAR(estimate("adults", "2003") / 1984, 1.0, 0.05);
}

TEST_F(Cjs, FitsWithAndWithoutAnEffectOfEachFishLieEitherSideOfTheTruth) {
  succeed(
      "simulate --recruits 4000 --years 12 --capture 0.3 --capture-cv 0.5 --selectivity 1 "
      "--adult-length 220 --out sim");
  const double adults = truth("adults_by_length", 1995);
  const std::string job = "--model cjs --data sim/captures.csv --adult-length 220 ";
  succeed(job);
  EXPECT_LT(estimate("adults", "1995") / adults, 0.88);
  EXPECT_THAT(succeed(job + "--capture-by year,size,fish").out, Not(HasSubstr("- transience")));
  EXPECT_THAT(recorded("doubts"), HasSubstr("catchability"));
  EXPECT_GT(estimate("adults", "1995") / adults, 1.0);
  EXPECT_LT(estimate("adults", "1995") / adults, 1.15);
  expect_refusal(job + "--survival-by fish", {"--survival-by", "capture alone"});
}

TEST_F(Cjs, RefusesWhatTheDataCannotGive) {
  write("h.inp", kExpected);
  expect_refusal("--data h.inp --survival-by size", {"survival-by", "no lengths"});
  expect_refusal("--data h.inp --capture-by group", {"capture-by", "several columns"});
  expect_refusal("--data h.inp --capture-by yaer", {"yaer", "--covariates"});
  expect_refusal("--data h.inp --compare year", {"SURVIVAL/CAPTURE"});
  write("h.inp", "110 5; 100 9; 001 3;");
  expect_refusal("--data h.inp", {"h.inp", "recaptures in two years"});
}

TEST_F(CjsRealData, MatchesTheSeparateCalculation) {
  const auto reference = read_rows(reference_file("reference/open_population.csv"));
  for (const auto& [name, file] : {std::pair{"dipper", "programmes/dipper.inp"},
                                   {"cutthroat", "programmes/cutthroat.inp"},
                                   {"chub", "chub/captures_1989_2009.csv"}}) {
    SCOPED_TRACE(name);
    const auto index_of = [shift = std::string(name) == "chub" ? 1988 : 0](const Row& row) {
      const std::string& index = row.at("index");
      return index.empty() ? index : std::to_string(std::stoi(index) + shift);
    };
    for (const auto& [theirs, ours] : {std::pair{"constant", "constant"}, {"p_by_year", "year"}}) {
      succeed(std::string("--model cjs --survival-by constant --capture-by ") + ours + " --data " +
              reference_file("data/") + file);
      const auto rows = where(reference, {{"data", name}, {"case", theirs}});
      ASSERT_GE(rows.size(), 3U);
      EXPECT_NEAR(column(read_rows("out/forms.csv"), "objective")[0], number(rows[0].at("value")),
                  1e-4);
      for (const Row& row : std::span(rows).subspan(1)) {
        EXPECT_NEAR(estimate(row.at("quantity"), index_of(row)), number(row.at("value")), 1e-4);
        EXPECT_NEAR(estimate(row.at("quantity"), index_of(row), "se") / number(row.at("se")), 1,
                    0.01);
      }
    }
    for (const Row& row : where(reference, {{"data", name}, {"case", "jolly"}})) {
      EXPECT_NEAR(estimate("jolly_abundance", index_of(row)), number(row.at("value")), 0.1);
      EXPECT_NEAR(estimate("jolly_abundance", index_of(row), "se"), number(row.at("se")), 0.1);
    }
  }
}

// The textbook AICc of these four forms, with 426 releases.
TEST_F(CjsRealData, RanksTheDipperFormsAsPublished) {
  succeed("--compare constant/constant,year/constant,year/year --data " +
          reference_file("data/programmes/dipper.inp"));
  EXPECT_THAT(column(read_rows("out/forms.csv"), "aicc"),
              ::testing::Pointwise(::testing::DoubleNear(0.01), {670.87, 674.00, 678.75, 679.59}));
}

}  // namespace
}  // namespace gpufish::test
