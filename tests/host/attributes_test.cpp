// Species, fates and known ages, in each model that takes records.
#include <fmt/format.h>

#include "tests/support/record_files.hpp"

namespace gpufish::test {
namespace {

using Attributes = RecordFiles;

// The suckers alone have 1,025 marks, and a depletion of 0.921 over 2011-2018.
TEST_F(Attributes, SpeciesAreNeverPooledInSilence) {
  for (const std::string model : {"asmr3", "lsmr", "growth"}) {
    const Outcome outcome =
        run("tabulate --model " + model + " --data " + case_file("two-species/captures.csv"));
    EXPECT_THAT(outcome.out,
                HasSubstr("2 species are pooled: 'chub' (1848 rows), 'sucker' (1632 rows)"));
  }
  for (const char* name : {"two-species", "scenario-keeps-empty-years"}) {
    const Outcome outcome = fit_case(name, "--keep species=Sucker");
    EXPECT_THAT(outcome.out, HasSubstr("1025 marks and 594 recaptures, 2011-2018"));
    EXPECT_THAT(outcome.out, Not(HasSubstr("pooled")));
    EXPECT_NEAR(estimate("depletion", ""), 0.921, 0.0005);
  }
  EXPECT_THAT(fit_case("two-species", "--keep species=chub,sucker").out, Not(HasSubstr("pooled")));
  const Outcome scenario =
      run("--scenario suckers --config " + case_file("scenario-keeps-empty-years/biology.toml") +
          " --data " + case_file("scenario-keeps-empty-years/captures.csv"));
  EXPECT_THAT(scenario.err, HasSubstr("leaves records of 2011-2018 only"));
  EXPECT_THAT(scenario.err, Not(HasSubstr("pooled")));
}

TEST_F(Attributes, KeepChoosesRowsAndTheYearsFollow) {
  const std::string text =
      "tag,date,length,species,site\na,2001-05-01,200,bkt,1\na,2002-05-01,210,,1\nb,2002-05-01,200,"
      "bkt,2.0\n"
      "b,2003-05-01,210,bkt,2\nc,1999-05-01,none,bnt,1\nd,2003-05-01,200,,1\ne,2003-05-01,200,bkt,"
      "3\n";
  EXPECT_THAT(tabulate(text, "--keep species=bkt").out,
              HasSubstr("3 marks and 2 recaptures, 2001-2003"));
  EXPECT_EQ(read_file("out/tables_left_out.csv"), "line,reason\n7,no species\n");
  EXPECT_THAT(tabulate(text, "--keep species=bkt --keep site=2,3").out,
              HasSubstr("2 marks and 1 recaptures, 2002-2003"));
  EXPECT_THAT(tabulate(text, "--keep species=bkt --first-year 2002").out,
              HasSubstr("3 marks and 1 recaptures, 2002-2003"));
  expect_refusal("tabulate --data fish.csv --keep species=trout",
                 {"no row has 'trout'", "'bkt', 'bnt'"});
  expect_refusal("tabulate --data fish.csv --keep river=x", {"no column 'river'", "'site'"});
  expect_refusal("tabulate --data fish.csv --keep bkt", {"COLUMN=VALUE"});
}

// The simulated truth is 496 adults in 2011 and 305 in 2018. Taken as released, they give 604.
TEST_F(Attributes, DeadFishLeaveThePopulation) {
  for (const std::string options :
       {"", "--by-cohort", "--model asmr2", "--replicates 40",
        "--replicates 40 --resample bootstrap", "--replicates 40 --resample parametric"}) {
    const Outcome outcome = fit_case("dead-fish", options);
    EXPECT_EQ(outcome.status, 0) << options;
    EXPECT_THAT(outcome.out, Not(HasSubstr("mortality: "))) << options;
    EXPECT_NEAR(estimate("adults", "2011"), 496, 30) << options;
    EXPECT_NEAR(estimate("adults", "2018"), 305, 30) << options;
    if (!options.empty() && options.starts_with("--rep")) {
      EXPECT_NEAR(estimate("adults", "2018", "median"), 305, 35) << options;
    }
  }
}

TEST_F(Attributes, PopulationIntervalsHoldTheTruthWhereFishDie) {
  EXPECT_EQ(fit_case("dead-fish", "--replicates 40 --resample population").status, 0);
  for (const auto& [year, truth] : {std::pair{"2011", 496}, {"2018", 305}}) {
    EXPECT_LT(estimate("adults", year, "lower"), truth);
    EXPECT_GT(estimate("adults", year, "upper"), truth);
    EXPECT_LT(estimate("adults", year, "se"), 0.15 * truth);
  }
}

TEST_F(Attributes, RemovalsAreCountedByHand) {
  const std::string text =
      "tag,date,length,Disposition\na,2001-05-01,151,RA\na,2002-05-01,160,released "
      "alive\na,2002-06-01,160,DC\n"
      ",2001-05-01,151,Harvested\nb,2001-05-01,151,dead\nb,2002-05-01,160,\nc,2002-05-01,151,K\n";
  const Outcome outcome = tabulate(text);
  const auto rows = read_rows("out/tables.csv");
  EXPECT_EQ(
      where(rows, {{"removed", "1"}}),
      (std::vector<Row>{
          {{"year", "2001"}, {"age", "2"}, {"marks", "3"}, {"recaptures", "0"}, {"removed", "1"}},
          {{"year", "2002"},
           {"age", "3"},
           {"marks", "0"},
           {"recaptures", "2"},
           {"removed", "1"}}}));
  EXPECT_THAT(read_file("out/tables_doubtful.csv"), HasSubstr("7,\"caught after it was dead"));
  EXPECT_THAT(
      outcome.out,
      HasSubstr("fish.csv:8: these fates are not known, and are taken as released alive: 'K'"));
  EXPECT_THAT(run("--model asmr3 --data out/tables.dat --out fit").out,
              HasSubstr("counts dead and removed fish as released"));
  EXPECT_THAT(tabulate(text, "--removed k,DC,harvested").out, HasSubstr("3 dead or removed"));
  EXPECT_THAT(tabulate(text, "--model lsmr").out, HasSubstr("2 dead or removed"));
}

TEST_F(Attributes, ColumnsThatSeemToMatterAreNamed) {
  const std::string text =
      "tag,date,length,Mort,OtolithAge,WasRetag,Status,Stage\na,2001-05-01,200,0,3,No,new,2\n"
      "a,2002-05-01,210,1,4,Yes,recap,2\n";
  const Outcome outcome = tabulate(text);
  for (const char* part :
       {"'Mort' seems to hold 1 dead", "--columns age=OtolithAge", "'WasRetag' seems"})
    EXPECT_THAT(outcome.err, HasSubstr(part));
  EXPECT_THAT(outcome.err, Not(HasSubstr("'Sta")));
  EXPECT_THAT(succeed(next_command(outcome)).out, HasSubstr("1 dead or removed"));
}

TEST_F(Attributes, KnownAgesReplaceThoseFromLength) {
  const std::string text = read_file(case_file("known-ages/captures.csv"));
  for (const char* options : {"", "--columns age=age"})
    EXPECT_THAT(cells(text, options), ElementsAre("2015 3 1 0", "2016 4 0 1", "2016 12 1 0"));
  EXPECT_THAT(tabulate(text, "--model lsmr").err, HasSubstr("the known ages are not used"));
  // An age at a later capture, a fish that is at first too young, a year class, and no age.
  EXPECT_THAT(
      cells("tag,date,length,age\na,2001-05-01,300,\na,2003-05-01,310,7+\nb,2001-05-01,151,1\n"
            "b,2002-05-01,300,\nc,2003-05-01,300,2000\nd,2003-05-01,300,adult\n"),
      ElementsAre("2001 5 1 0", "2002 2 1 0", "2003 3 1 0", "2003 7 0 1", "2003 8 1 0"));
}

// With every age known there is no ageing error, so each such replicate is the base fit.
TEST_F(Attributes, KnownAgesAreNotDrawnAgain) {
  std::string text = "tag,date,length,age\n";
  for (int fish = 0; fish < 600; ++fish) {
    for (int year = fish % 4; year < 5; ++year) {
      if (year == fish % 4 || (fish / 4 + year * year) % 3 == 0)
        text += fmt::format("f{},{}-05-01,{},{}\n", fish, 2001 + year, 200 + fish % 7 + 15 * year,
                            2 + fish / 12 % 5 + year - fish % 4);
    }
  }
  write("fish.csv", text);
  for (const std::string key : {"survivorship", "fitted"}) {
    run("--model asmr3 --data fish.csv --terminal-age 6 --replicates 5 --key " + key);
    const auto base =
        where(read_rows("out/base_estimates.csv"), {{"quantity", "adults"}, {"index", "2004"}});
    EXPECT_NEAR(estimate("adults", "2004"), number(base.at(0).at("estimate")), 1e-3);
    EXPECT_NEAR(estimate("adults", "2004", "spread"), 0.0, 1e-3);
  }
}

}  // namespace
}  // namespace gpufish::test
