// Ordinary field records that could be misread. Each gives its right result, or is not called
// sound. The right results are those of the same fish in a plain file, or of an independent fit.
#include <fmt/format.h>

#include <set>

#include "tests/support/record_files.hpp"

namespace gpufish::test {
namespace {

class Misread : public RecordFiles {
 protected:
  static std::string cjs(const std::string& file) {
    return "--model cjs --data " + case_file(file);
  }
  // Abundance of all sizes is doubted in these fish, since the small ones outgrow their size.
  static constexpr const char* kAdults = " --adult-length 300";
  static std::string assess(const std::string& file) {
    return "assess --adult-length 200 --peels 0 --starts 0 --data " + case_file(file);
  }
  static std::string sca(const std::string& control, const std::string& more = " --edition 2019") {
    return "--model sca --control " + case_file(control) + more;
  }

  // The doubts, as the terminal lists them.
  static std::string doubts_of(const Outcome& outcome) {
    const std::size_t at = outcome.out.find("Verdict: doubtful");
    return at == std::string::npos ? "" : outcome.out.substr(at);
  }
  static Outcome expect_doubt(const std::string& line, const std::vector<std::string>& parts) {
    Outcome outcome = succeed(line);
    for (const std::string& part : parts) EXPECT_THAT(doubts_of(outcome), HasSubstr(part)) << line;
    return outcome;
  }
  static Outcome expect_sound(const std::string& line) {
    Outcome outcome = succeed(line);
    EXPECT_EQ(doubts_of(outcome), "") << line;
    return outcome;
  }
  // The 449 fish that most of the cases share.
  static void expect_the_plain_fish(const std::string& line, const std::string& last = "2019") {
    const bool has_lengths = last == "2019" && line.find("detections.csv") == std::string::npos;
    expect_sound(has_lengths ? line + kAdults : line);
    EXPECT_NEAR(estimate("abundance", last), 283, 1.0) << line;
  }

  // It writes fish.csv from a case, with each row changed. Rows are numbered from 1.
  template <class Change>
  static void rewrite(const std::string& file, const std::string& header, const Change& change) {
    std::string text = header + "\n";
    int number = 0;
    for (const Row& row : read_rows(case_file(file))) text += change(row, ++number);
    write("fish.csv", text);
  }
  static constexpr const char* kPlain = "two-tag-columns/one_column.csv";
  static std::string plain(const Row& row) {
    return row.at("tag") + "," + row.at("date") + "," + row.at("length");
  }
};

TEST_F(Misread, UntaggedFishBelongToTheCatch) {
  expect_sound(cjs("untagged-catch/untagged_removed.csv"));
  const double removed = estimate("abundance", "2019");
  EXPECT_THAT(expect_sound(cjs("untagged-catch/captures.csv") + kAdults).out,
              HasSubstr("338 without a tag"));
  EXPECT_NEAR(estimate("abundance", "2019"), 283, 15);
  EXPECT_FALSE(std::filesystem::exists("out/left_out.csv"));
  rewrite("untagged-catch/captures.csv", "tag,date",
          [](const Row& row, int) { return row.at("tag") + "," + row.at("date") + "\n"; });
  expect_sound("--model cjs --data fish.csv");
  EXPECT_NEAR(estimate("abundance", "2019"), removed, 1e-3);
}

TEST_F(Misread, CatchThatIsLeftOutMakesAbundanceTooLow) {
  expect_doubt(assess("half-tagged/captures.csv"), {"38% of the catch", "no tag", "too low"});
  expect_doubt(assess("unmeasured-marks/captures.csv"), {"no length at marking: 618", "too low"});
  // A loss that is small overall can be large in one year.
  rewrite(kPlain, "tag,date,length", [](const Row& row, int number) {
    const bool is_lost = row.at("date").starts_with("2014") && number % 5 == 0;
    return (is_lost ? row.at("tag") + "," + row.at("date") + "," : plain(row)) + "\n";
  });
  expect_doubt("--model cjs --data fish.csv", {"over 5% in 2014"});
  expect_doubt("--model lsmr --data fish.csv --no-report --classes-cm 20,60,5",
               {"over 5% in 2014"});
  rewrite(kPlain, "tag,date,length", [](const Row& row, int number) {
    return (number % 9 == 0 ? row.at("tag") + ",," + row.at("length") : plain(row)) + "\n";
  });
  expect_doubt("--model cjs --data fish.csv", {"11% of the rows", "no date: 77"});
}

TEST_F(Misread, AYearWithNoNewMarksHasNoAbundance) {
  for (const std::string& line :
       {assess("one-tagging-year/captures.csv"), cjs("one-tagging-year/captures.csv")}) {
    expect_doubt(line, {"no_new_marks", "2016, 2017, 2018, 2019, 2020", "too low"});
    EXPECT_TRUE(std::isnan(estimate("abundance", "2020")));
  }
  EXPECT_GT(estimate("survival", ""), 0.5);
  expect_doubt("--model lsmr --no-report --classes-cm 10,46,3 --data " +
                   case_file("one-tagging-year/captures.csv"),
               {"no_new_marks"});
  for (const char* total : {"N150", "N_all", "recruits"})
    EXPECT_TRUE(std::isnan(estimate(total, "2020"))) << total;
  EXPECT_GT(estimate("marked", "2020"), 0.0);
  // A few mistyped tags do not hide it.
  rewrite("one-tagging-year/captures.csv", "tag,date,length", [](const Row& row, int number) {
    return (number % 150 == 0 ? "x" : "") + plain(row) + "\n";
  });
  expect_doubt("--model cjs --data fish.csv", {"no_new_marks", "2016, 2017"});
  succeed("--model integrated --adult-length 200 --data " +
          case_file("one-tagging-year/captures.csv"));
  EXPECT_TRUE(std::isnan(estimate("adults", "2020")));
  EXPECT_TRUE(std::isnan(estimate("depletion", "")));
}

TEST_F(Misread, RowsThatAreNoCapturesAreNamedWithTheWayToLeaveThemOut) {
  expect_the_plain_fish(
      next_command(expect_doubt(cjs("antenna-detections/history.csv"),
                                {"632 rows", "'Event Type Name'", "--keep", "too low"})));
  expect_the_plain_fish(
      next_command(expect_doubt(cjs("rows-of-non-detection/detections.csv"),
                                {"'detected'", "no fish dies", "no fish is missed"})));
  // Neither the title nor the values say it here: those rows have no length, and never come first.
  rewrite("antenna-detections/history.csv", "tag,how,date,length", [](const Row& row, int) {
    return fmt::format("{},{},{},{}\n", row.at("Tag Code"),
                       row.at("Event Type Name") == "Observation" ? "K7" : "B2",
                       row.at("Event Date"), row.at("Event Length mm"));
  });
  expect_the_plain_fish(
      next_command(expect_doubt("--model cjs --data fish.csv", {"'how'", "'K7'"})));
}

TEST_F(Misread, HarmlessColumnsAreListedAndRaiseNothing) {
  std::set<std::string> seen;
  rewrite(kPlain, "tag,date,length,recap,gear,crew,weight,row", [&](const Row& row, int number) {
    return fmt::format("{},{},{},{},{},{}\n", plain(row),
                       seen.insert(row.at("tag")).second ? "N" : "Y",
                       number % 3 == 0 ? "net" : "boat", number % 7, number * 37 % 500, number);
  });
  EXPECT_THAT(
      expect_sound(std::string("--model cjs --data fish.csv") + kAdults).out,
      HasSubstr("columns: tag, date, length; only for some models and options: 'gear'; "
                "not used: 'recap', 'crew', 'weight', 'row'\n  each year starts in month 4"));
}

TEST_F(Misread, ATagMayTakeTwoColumns) {
  expect_the_plain_fish(
      next_command(expect_doubt(cjs("two-tag-columns/colour.csv"), {"'Tag_Color'"})));
  expect_the_plain_fish(next_command(expect_doubt(cjs("two-tag-columns/either.csv"), {"'Floy'"})));
  const Outcome refused = run(cjs("two-tag-columns/new_and_recap.csv"));
  EXPECT_THAT(refused.err, HasSubstr("'Recap_Tag_Number' seems to hold tags"));
  expect_the_plain_fish(next_command(refused));
  // By their values alone.
  rewrite("two-tag-columns/colour.csv", "lot,tag,date,length", [](const Row& row, int) {
    return fmt::format("{:d},{},{},{}\n", row.at("Tag_Color")[0], row.at("Tag_Number"),
                       row.at("Date"), row.at("Length"));
  });
  expect_doubt("--model cjs --data fish.csv", {"tag_prefix=lot"});
  rewrite("two-tag-columns/either.csv", "other,tag,date,length", [](const Row& row, int) {
    return fmt::format("{},{},{},{}\n", row.at("Floy"), row.at("PIT_Tag"), row.at("date"),
                       row.at("length"));
  });
  expect_doubt("--model cjs --data fish.csv", {"second_tag=other"});
}

TEST_F(Misread, AdviceOffersOnlyAColumnThatCouldBeTheTag) {
  expect_the_plain_fish(next_command(run(cjs("advice-names-wrong-column/captures.csv"))));
  EXPECT_THAT(next_command(run(cjs("advice-names-wrong-column/small_fish.csv"))),
              HasSubstr("tag=FishID"));
  rewrite(kPlain, "serial,date,length,tag_type,record_id", [](const Row& row, int number) {
    return fmt::format("{},{},{}\n", plain(row), number % 3, number);
  });
  EXPECT_EQ(next_command(run("--model cjs --data fish.csv")), "");
}

TEST_F(Misread, KeepMustNotCutHistories) {
  rewrite(kPlain, "tag,date,length,sex,origin", [](const Row& row, int number) {
    return fmt::format("{},{},{}\n", plain(row), number % 3 == 0 ? "U" : "F",
                       row.at("tag").back() < '8' ? "wild" : "stocked");
  });
  expect_doubt("--model cjs --data fish.csv --keep sex=F", {"'sex'", "cuts their histories"});
  expect_sound(std::string("--model cjs --data fish.csv --keep origin=wild") + kAdults);
}

TEST_F(Misread, TimeIsReadInItsOwnUnits) {
  expect_sound(
      next_command(expect_doubt(cjs("season-split-in-april/captures.csv"), {"--year-start 1"})));
  EXPECT_NEAR(estimate("survival", ""), 0.675, 0.001);
  EXPECT_NEAR(estimate("abundance", "2019"), 332, 1.0);
  expect_refusal(cjs("sessions-not-years/one_year.csv"),
                 {"An occasion is a year", "robust design"});
  EXPECT_THAT(succeed(cjs("sessions-not-years/uneven.inp")).out, HasSubstr("evenly spaced"));

  const std::string growth = "--model growth --data " + case_file("months-at-liberty/");
  expect_doubt(growth + "dt.csv", {"'dt'", "months_at_liberty=dt"});
  for (const char* file : {"named.csv", "dt.csv --columns months_at_liberty=dt"}) {
    expect_sound(growth + file);
    EXPECT_NEAR(estimate("k", ""), 0.293, 0.001);
    EXPECT_NEAR(estimate("linf", ""), 524, 1.0);
  }
}

TEST_F(Misread, HistoriesAreReadAsTheyAreKept) {
  for (const char* file : {"history-tables/ch.csv", "history-tables/ch.txt",
                           "history-tables/columns.csv", "inp-as-kept/label.inp",
                           "inp-covariate-as-count/sex.inp", "inp-covariate-as-count/length.inp"}) {
    const Outcome outcome = expect_sound(cjs(file));
    EXPECT_NEAR(number(recorded("objective")), 599.2214, 1e-4) << file;
    EXPECT_NEAR(estimate("survival", ""), 0.741, 0.001) << file;
    if (std::string_view(file).starts_with("inp-cov")) {
      EXPECT_THAT(outcome.err, HasSubstr("--groups"));
    }
  }
  EXPECT_THAT(succeed(cjs("inp-as-kept/dots.inp")).out,
              HasSubstr("leave out histories with a dot"));
  EXPECT_NEAR(number(recorded("objective")), 492.7261, 1e-4);
  EXPECT_NEAR(estimate("survival", ""), 0.729, 0.001);
  EXPECT_TRUE(std::isnan(estimate("abundance", "4")));

  // As R's write.table has them, with quotes and row names.
  rewrite("history-tables/ch.csv", R"("ch" "freq")", [](const Row& row, int number) {
    return fmt::format("\"{}\" \"{}\" {}\r\n", number, row.at("ch"), row.at("freq"));
  });
  expect_the_plain_fish("--data fish.csv", "6");
  EXPECT_THAT(
      succeed(cjs("history-tables/ch.txt") + " --columns group=sex --survival-by group").out,
      HasSubstr("1 is 'f', 2 is 'm'"));
  write("fish.csv", "ch,freq\n110,5\n11,3\n");
  expect_refusal("--model cjs --data fish.csv", {"fish.csv:3", "leading zeros"});
}

TEST_F(Misread, LiveDeadPairsAreRefused) {
  expect_refusal(cjs("inp-live-dead/radio.inp"), {"live-dead pairs"});
  write("rings.inp", "10000000 90;\n00100000 80;\n00001000 70;\n00001001 1;\n00000011 9;\n");
  expect_refusal("--data rings.inp", {"live-dead pairs"});
}

TEST_F(Misread, NumbersMustBePlausible) {
  expect_doubt(cjs("copied-lengths/captures.csv"), {"repeat the fish's earlier length", "blank"});
  const std::string flow = cjs("covariate-missing-code/captures.csv") +
                           " --survival-by flow --covariates " +
                           case_file("covariate-missing-code/flow.csv");
  expect_doubt(flow, {"-999 in 2016"});
  expect_refusal(flow + " --missing=-999", {"'flow' has no value for 2016"});
  EXPECT_THAT(succeed("assess --data " + case_file("empty-length-column/captures.csv")).err,
              HasSubstr("is empty"));

  const std::string usual = " --edition 2022";
  expect_doubt(sca("ageing-error-rows/sca.ctl", usual),
               {"sca.dat:210", "row 2 of the ageing-error"});
  expect_doubt(sca("index-cv-as-se/sca.ctl", usual),
               {"sca.dat:128", "survey's standard errors", "CVs"});
  expect_doubt(
      sca("index-cv-as-se/sca.ctl", usual + " --data " + case_file("index-cv-as-se/percent.dat")),
      {"percent.dat:15", "trawl's catch CVs", "percentages"});
  expect_refusal(sca("short-age-row/sca.ctl", usual), {"sca.dat:138", "5 values"});
  EXPECT_THAT(succeed(sca("survey-month/m7.ctl")).err, Not(HasSubstr("month")));
  EXPECT_THAT(succeed(sca("survey-month/m13.ctl")).err, HasSubstr("month is 13"));
  expect_refusal(sca("survey-month/m16.ctl"), {"--as-published"});
  EXPECT_THAT(succeed(sca("survey-month/m16.ctl") + " --as-published").err,
              HasSubstr("month is 16"));
}

TEST_F(Misread, WhatAmakLeavesUnsaidIsSaid) {
  const std::string pin = " --pin " + case_file("edition-is-not-the-year/run.par");
  const std::string control = "edition-is-not-the-year/stock.ctl";
  EXPECT_THAT(expect_sound(sca(control, pin)).out, HasSubstr("AMAK edition 2019"));
  EXPECT_NEAR(number(recorded("objective")), 222.554, 1e-3);
  expect_doubt(sca(control, pin + " --edition 2022"), {"run.par belongs to edition 2019"});
  EXPECT_THAT(succeed(sca(control, " --edition 2022")).err, HasSubstr("not the assessment's year"));

  EXPECT_THAT(succeed(sca("maturity-halved-silently/a.ctl")).out,
              HasSubstr("maturity was not halved"));
  EXPECT_THAT(succeed(sca("maturity-halved-silently/b.ctl")).out, HasSubstr("maturity was halved"));
  EXPECT_THAT(read_file("out/report.html"), HasSubstr("maturity was halved"));
  succeed(sca("maturity-halved-silently/b.ctl") + " --both-sexes");
  EXPECT_NEAR(estimate("ssb", "2022"), 1874, 2.0);

  succeed(sca("fishery-map-kind/three.ctl"));
  EXPECT_NEAR(number(recorded("objective")), 212.24397, 1e-5);
}

TEST_F(Misread, AResultThatIsKnownToBePoorIsNotSound) {
  expect_doubt(cjs(kPlain) + " --adult-length 200 --min-length 300",
               {"small_fish", "--min-length 200"});
  // Every marked fish is caught again on the second occasion, but not on the later ones.
  write("sure.inp",
        "1100 30;\n1110 14;\n1101 9;\n1111 8;\n0100 20;\n0110 9;\n0101 5;\n0010 22;\n0011 9;\n0001 "
        "25;\n1000 20;\n");
  expect_doubt("--data sure.inp", {"bounds", "no fish is missed in 2"});
  expect_doubt("--data sure.inp --capture-by constant --compare constant/year",
               {"form", "constant/year"});

  const std::string report = read_file("out/report.html");
  const std::string verdict =
      report.substr(0, report.find("</section>", report.find("id=\"verdict\"")));
  EXPECT_THAT(verdict, HasSubstr("form: the estimates"));
  EXPECT_THAT(verdict, Not(HasSubstr("Base fit:")));
}

TEST_F(Misread, AssessSaysWhenItFallsBackOnCjs) {
  expect_doubt(
      "assess --adult-length 200 --peels 0 --data " + case_file("one-tagging-year/captures.csv"),
      {"fallback"});
  expect_doubt(assess("hundred-years/captures.csv.gz"), {"fallback", "--first-year"});
}

TEST_F(Misread, GrowthWritesScoresAndTakesManyIncrements) {
  succeed("--model growth --replicates 20");
  EXPECT_FALSE(read_rows("out/scores.csv").empty());
  // Exact von Bertalanffy growth with Linf 400 and k 0.2, and errors of -2 to 2 mm.
  std::string text = "release_length,recapture_length,years_at_liberty\n";
  for (int fish = 0; fish < 250'000; ++fish) {
    const double first = 100.0 + 0.001 * fish;
    const double years = 0.5 + 0.25 * (fish % 7);
    const double growth = (400.0 - first) * (1.0 - std::exp(-0.2 * years));
    text += fmt::format("{:.3f},{:.3f},{}\n", first, first + growth + fish % 5 - 2, years);
  }
  write("many.csv", text);
  succeed("--model growth --data many.csv --no-report");
  EXPECT_NEAR(estimate("linf", ""), 400.0, 0.5);
  EXPECT_NEAR(estimate("k", ""), 0.2, 0.001);
}

}  // namespace
}  // namespace gpufish::test
