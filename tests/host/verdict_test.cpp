// The verdict, and each check behind it. The truth is that of simulated fish.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

#include "host/checks/residuals.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

// By check.
Row doubts_raised() {
  Row doubts;
  for (const auto record = nlohmann::json::parse(read_file("out/run.json"));
       const auto& doubt : record.at("doubts"))
    doubts[doubt.at("check")] += doubt.at("message").get<std::string>();
  return doubts;
}

class Verdicts : public Workspace {
 protected:
  static constexpr const char* kPike =
      " --linf 1100 --growth-k 0.15 --growth-t0 -1.5 --mortality 0.12";
  static constexpr const char* kPopulations = " --resample population --replicates 40";
  static constexpr const char* kFit = "--model asmr3 --data sim/captures.csv";

  static void expect_held(const std::string& year) {
    EXPECT_LT(estimate("adults", year, "lower"), truth("adults", std::stoi(year))) << year;
    EXPECT_GT(estimate("adults", year, "upper"), truth("adults", std::stoi(year))) << year;
  }
};

TEST_F(Verdicts, GoodDataAreSoundAndStrictPassesThem) {
  succeed("simulate --recruits 500 --years 10 --out sim");
  EXPECT_THAT(succeed(std::string(kFit) + kPopulations + " --strict").out,
              HasSubstr("Verdict: sound"));
  EXPECT_EQ(recorded("doubts"), "[]");
  EXPECT_THAT(read_file("out/report.html"), HasSubstr("<h2>Converged, and sound"));
}

TEST_F(Verdicts, TheTerminalTheRecordAndTheReportShowTheSameDoubts) {
  const Outcome outcome = succeed("--model asmr3 --replicates 5");
  EXPECT_EQ(recorded("verdict"), "\"doubtful\"");
  const std::string message = doubts_raised().at("intervals");
  EXPECT_THAT(message, has_pattern("--resample ageing .* [0-9]+%"));
  EXPECT_THAT(outcome.out, HasSubstr("- intervals: " + message));
  const std::string page = read_file("out/report.html");
  EXPECT_LT(page.find("<li>intervals: " + message), page.find("<svg"));
  EXPECT_EQ(run("--model asmr3 --replicates 5 --strict").status, 2);
  EXPECT_EQ(recorded("verdict"), "\"doubtful\"");
}

TEST_F(Verdicts, EveryStudyAndAMergeCarryTheDoubts) {
  for (const std::string study : {"retro --peels 1", "profile --parameter mortality --points 3"}) {
    EXPECT_EQ(run(study + " --model asmr3 --strict").status, 2) << study;
    EXPECT_TRUE(doubts_raised().contains("intervals")) << study;
  }
  succeed("--model asmr3 --replicates 4 --shard 0/1 --out part");
  EXPECT_EQ(run("merge part --strict").status, 2);
  EXPECT_TRUE(doubts_raised().contains("intervals"));
}

TEST_F(Verdicts, AnotherSpeciesFailsUnderTheChubsBiology) {
  succeed(std::string("simulate --recruits 150 --years 8 --out sim") + kPike);
  const Outcome outcome = run(kFit);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(recorded("verdict"), "\"failed\"");
  EXPECT_THAT(outcome.out, HasSubstr("biology from the defaults, which are the humpback chub's"));
  EXPECT_THAT(doubts_raised().at("biology"), HasSubstr("longer than 440 mm"));
  EXPECT_THAT(read_file("out/report.html"), HasSubstr("<h2>Failed"));

  EXPECT_THAT(succeed(std::string(kFit) + kPike + kPopulations).out,
              HasSubstr("biology from the command line: mortality 0.12, linf 1100"));
  EXPECT_FALSE(doubts_raised().contains("biology"));
  for (const std::string year : {"1989", "1996"})
    EXPECT_NEAR(estimate("adults", year), truth("adults", std::stoi(year)),
                3.5 * estimate("adults", year, "se"));
}

TEST_F(Verdicts, HalfABiologyGovernsLengthsAndIsDoubted) {
  succeed(std::string("simulate --recruits 150 --years 8 --out sim") + kPike);
  run(std::string(kFit) + " --linf 1100 --growth-k 0.15");
  EXPECT_THAT(doubts_raised().at("biology"), HasSubstr("--mortality 0.13, --growth-t0 0"));
  // Ages are a year and a half too high, so younger year classes count as adults.
  EXPECT_GT(estimate("adults", "1989") - 2.0 * estimate("adults", "1989", "se"),
            truth("adults", 1989));
}

TEST_F(Verdicts, IncrementsThatDoNotFitTheGrowthAreDoubted) {
  succeed("simulate --recruits 300 --years 8 --linf 1100 --growth-k 0.08 --growth-t0 -3 --out sim");
  run(std::string(kFit) + kPike);
  EXPECT_THAT(doubts_raised().at("biology"), HasSubstr("recaptured fish grew by"));
}

TEST_F(Verdicts, AWrongMortalityIsRejectedAndTheRightOneIsNot) {
  succeed("simulate --recruits 2000 --capture 0.35 --out sim");
  succeed(kFit);
  EXPECT_FALSE(doubts_raised().contains("mortality"));
  for (const std::string wrong : {"0.1", "0.17"}) {
    succeed(std::string(kFit) + " --mortality " + wrong);
    EXPECT_THAT(doubts_raised().at("mortality"),
                has_pattern("as if it were 0.1[234].*adults.2009. is then"));
  }
}

TEST_F(Verdicts, CohortsPastTheLastAgeAreNamedOrCountedInFull) {
  const std::string growth =
      " --adult-age 3 --terminal-age 5 --linf 400 --growth-k 0.3 --growth-t0 -0.5 --mortality 0.25 "
      "--length-cv 0.03";
  succeed("simulate --recruits 4000 --capture 0.05 --years 20 --last-age 12 --out sim" + growth);
  succeed(kFit + growth + " --last-age 12 --replicates 20");
  EXPECT_THAT(doubts_raised().at("unseen_cohorts"), HasSubstr("adults in 1989-200"));
  EXPECT_TRUE(std::isnan(estimate("adults", "1989", "se")));
  EXPECT_TRUE(std::isnan(estimate("depletion", "", "lower")));
  EXPECT_GT(estimate("adults", "2008", "se"), 0);

  succeed(kFit + growth + " --last-age 12" + kPopulations);
  EXPECT_FALSE(doubts_raised().contains("unseen_cohorts"));
  expect_held("1989");
  EXPECT_GT(estimate("adults", "1989", "lower"), 0.5 * truth("adults", 1989));
  EXPECT_THAT(where(read_rows("out/base_estimates.csv"), {{"se", "0"}}), ::testing::IsEmpty());
}

// 10 + 19 + ln(100) / 0.05, rounded up.
TEST_F(Verdicts, ALastAgeIsChosenThatNoCohortPasses) {
  const std::string biology =
      " --adult-age 10 --linf 1650 --growth-k 0.06 --growth-t0 -2.5 --mortality 0.05";
  succeed("simulate --recruits 400 --capture 0.1 --years 20 --last-age 120 --out sim" + biology);
  EXPECT_THAT(run(kFit + biology).out, HasSubstr("last-age 122"));
  EXPECT_FALSE(doubts_raised().contains("unseen_cohorts"));
  EXPECT_NEAR(estimate("adults", "1989") / truth("adults", 1989), 1, 0.2);
}

TEST_F(Verdicts, SmallStudiesGetIntervalsFromPopulations) {
  int held = 0;
  for (int seed = 1; seed <= 20; ++seed) {
    succeed(fmt::format("simulate --recruits 40 --years 5 --seed {} --out sim{}", seed, kPike));
    succeed(std::string(kFit) + kPike + kPopulations + " --no-report");
    const double adults = truth("adults", 1993);
    held +=
        estimate("adults", "1993", "lower") < adults && adults < estimate("adults", "1993", "upper")
            ? 1
            : 0;
    EXPECT_LT(estimate("adults", "1993", "upper"), 10 * adults);
  }
  EXPECT_GE(held, 16);
}

// The adult's cohort has no recaptures.
TEST_F(Verdicts, PopulationsThatCannotBeSimulatedSayWhy) {
  write("c.csv", "tag,date,length\na,2001-05-01,160\na,2002-05-01,190\nb,2002-05-01,300\n");
  const Outcome outcome =
      run(std::string("--model asmr3 --likelihood negbin --data c.csv") + kPopulations);
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("too few recaptures"));
}

// All 30 fish are caught every year, so a mortality of 1 cannot hold.
TEST_F(Verdicts, AnAbundanceBelowTheFishKnownToBeAliveIsDoubted) {
  std::string records = "tag,date,length\n";
  for (int fish = 0; fish < 30; ++fish)
    records += fmt::format("{0},2001-05-01,300\n{0},2002-05-01,308\n{0},2003-05-01,315\n", fish);
  write("c.csv", records + "late,2003-05-01,315\n");
  run("--model asmr3 --data c.csv --mortality 1");
  EXPECT_THAT(doubts_raised().at("known_alive"), HasSubstr("but 30 tagged fish are known"));
}

TEST_F(Verdicts, MohnsRhoOutsideItsLimitsIsDoubted) {
  succeed("retro --model asmr3");
  EXPECT_FALSE(doubts_raised().contains("retrospective"));
  run("retro --model asmr3 --mortality 0.4");
  EXPECT_GT(std::abs(number(recorded("mohns_rho"))), 0.2);
  EXPECT_THAT(doubts_raised().at("retrospective"), HasSubstr("Mohn's rho for adults"));
}

TEST(ResidualCheck, DoubtsResidualsThatAreLargeOrRunOneWay) {
  const auto doubt_of = [](const auto& residual) {
    Table table({"series", "year", "predicted", "residual"});
    for (int t = 0; t < 20; ++t) table.row("index", 2000 + t, 10, residual(t));
    return residual_doubt(table, {{}, {{"index", "Index", ""}}}).value_or(Doubt{}).message;
  };
  EXPECT_EQ(doubt_of([](int t) { return t % 2 == 0 ? 1.4 : -1.4; }), "");
  EXPECT_EQ(doubt_of([](int) { return 0.1; }), "");
  EXPECT_THAT(doubt_of([](int t) { return t % 2 == 0 ? 3.0 : -3.0; }),
              HasSubstr("3.0 times as large"));
  EXPECT_THAT(doubt_of([](int t) { return t < 8 ? -0.5 : 1.8; }),
              HasSubstr("above 0 in each of 12 years, 2008-2019"));
}

TEST_F(Verdicts, TheTutorialsChainsConvergeAndUnconvergedOnesAreRemembered) {
  succeed("simulate --model lsmr --out sim");
  const std::string chains = "mcmc --model growth --data sim/captures.csv --no-report --out growth";
  const std::string fit =
      "--model lsmr --data sim/captures.csv --transitions growth/size_transitions.dat";
  succeed(chains);
  succeed(fit);
  EXPECT_FALSE(doubts_raised().contains("biology"));
  EXPECT_EQ(run(chains + " --iterations 10 --warmup 0").status, 2);
  run(fit);
  EXPECT_THAT(doubts_raised().at("biology"), HasSubstr("chains that did not converge"));
}

using RealVerdicts = RealData;

TEST_F(RealVerdicts, TheChubRecordsFailTheirTestsAndRejectTheDefaultMortality) {
  succeed("--model asmr3 --replicates 20" + records());
  using ::testing::Key;
  EXPECT_THAT(doubts_raised(), ::testing::ElementsAre(Key("intervals"), Key("mortality"),
                                                      Key("transience"), Key("trap_dependence")));
  succeed("--model asmr3" + tables());
  EXPECT_THAT(doubts_raised().at("mortality"), HasSubstr("gives 0.09"));
}

// The spawning biomass is ADMB's.
TEST_F(RealVerdicts, AtkaMackerelKeepsItsFitAndIsToldOfItsBias) {
  succeed("--model sca --replicates 30 --control " + reference_file("data/atka_mackerel/atka.ctl"));
  EXPECT_NEAR(estimate("ssb", "2022"), 137720, 1);
  EXPECT_LT(estimate("ssb", "2022", "bias_corrected"), 120000);
  EXPECT_THAT(doubts_raised().at("estimator_bias"), HasSubstr("ssb[2022] by +"));
}

}  // namespace
}  // namespace gpufish::test
