// Headers, faults, units and dates in other programmes' records, and the command that mends them.
#include <fmt/format.h>

#include <sstream>

#include "tests/support/record_files.hpp"

namespace gpufish::test {
namespace {

class Rows : public RecordFiles {
 protected:
  static std::string suckers() { return read_file(case_file("retagged-fish/linked_by_hand.csv")); }
  static std::string biology() { return "--config " + case_file("sucker.toml"); }
};

TEST_F(Rows, UsualHeadersNeedNoOption) {
  EXPECT_THAT(tabulate_case("header-messages").out,
              HasSubstr("tag from 'PitNum', date from 'RelDate', length from 'FL'\n"));
  EXPECT_THAT(
      tabulate_case("header-messages", "--config " + case_file("header-messages/columns.toml")).out,
      HasSubstr("4 marks and 2 recaptures"));
  const std::string rows = "a,2001-05-01,200\na,2002-05-01,210\n";
  const auto expected = cells("tag,date,length\n" + rows);
  for (const std::string header :
       {"Tag Code,Event Date MMDDYYYY,Event Length mm\n", "PIT,Date,Fork Length (mm)\n"})
    EXPECT_EQ(cells(header + rows), expected) << header;
  EXPECT_EQ(cells("tag,PIT,date,year,FL,TL\na,x,2001-05-01,1,150,200\na,y,2002-05-01,2,160,210\n"),
            expected);
  EXPECT_EQ(cells("tag,date,\"size,all\"\n" + rows, "--columns length=size,all"), expected);
}

TEST_F(Rows, OneMessageNamesEveryMissingColumnAndWhatToType) {
  write("fish.csv",
        "Row,Marke,Tagesdatum,Size_cm\n1,a,2001-05-01,20\n2,a,2002-05-01,21\n3,b,2002-05-01,-9\n");
  const Outcome outcome = run("tabulate --data fish.csv --columns tag=Marke");
  EXPECT_THAT(outcome.err,
              HasSubstr("fish.csv:1: missing columns: the header has no date column, and no length "
                        "column. Its columns are 'Row', 'Marke', 'Tagesdatum', 'Size_cm'"));
  EXPECT_THAT(outcome.err, HasSubstr("fish.csv:4: bad length '-9'"));
  EXPECT_THAT(succeed(next_command(outcome)).out, HasSubstr("1 marks and 1 recaptures"));
  expect_bad("a,b,c\n1,2,3\n", {"no tag column, and no date column, and no length column"});
}

TEST_F(Rows, TheNextCommandKeepsTextAsText) {
  write("fish.csv",
        "tag,date,length,species\na,2001-05-01,200,it's $(x)\na,2002-05-01,210,it's "
        "$(x)\nb,2002-05-01,210,z\n");
  EXPECT_THAT(run("tabulate --data fish.csv").err, HasSubstr(R"x(--keep 'species=it'\''s $(x)')x"));
}

TEST_F(Rows, CodesForMissingLengths) {
  write("fish.csv", read_file(case_file("missing-length-codes/captures.csv")));
  const Outcome outcome = run("tabulate --data fish.csv");
  EXPECT_THAT(outcome.err, HasSubstr("fish.csv:8: bad length '0'"));
  EXPECT_THAT(next_command(outcome), HasSubstr("--missing 0,-999,."));
  EXPECT_THAT(succeed(next_command(outcome)).out, HasSubstr("4 marks and 3 recaptures"));
  EXPECT_EQ(read_rows("out/tables_left_out.csv").size(), 2);
}

TEST_F(Rows, EveryKindOfFaultIsReportedAtOnceAndCanBeSkipped) {
  std::string text = "tag,date,length,gear\n";
  for (int i = 0; i < 10; ++i)
    text += fmt::format("{0},4/17/2001,200,net\n{0},4/17/2002,210,net\n", i + 1);
  text +=
      "a,13/13/2001,2OO,net\nb,4/17/2001\n9.85121E+14,4/17/2001,200,net\nc,6/22/0218,200,net\n"
      "\"d\"x,4/17/2001,200,net\ntag,date,length,gear\ne,4/17/2002,200,trap\n";
  expect_bad(text, {"fish.csv:22: bad date '13/13/2001'", "likewise line 25",
                    "fish.csv:22: bad length '2OO'", "fish.csv:23: the row has 2 fields",
                    "fish.csv:24: tag '9.85121E+14'", "fish.csv:26: text follows", "here 5 of 26",
                    "--skip-bad-rows\n"});
  EXPECT_THAT(tabulate(text, "--skip-bad-rows").out, HasSubstr("11 marks and 10 recaptures"));
  EXPECT_EQ(read_file("out/tables_left_out.csv"),
            "line,reason\n22,bad date\n23,the wrong number of fields\n24,a rounded tag\n25,bad "
            "date\n26,bad quotes\n");
  EXPECT_THAT(tabulate(text, "--skip-bad-rows --model lsmr").out, HasSubstr("gears: net, trap"));
}

TEST_F(Rows, OptionsForRowsAreRefusedWhereThereAreNone) {
  expect_refusal("--model sca --keep species=bkt", {"--keep", "no effect"});
  expect_refusal("--model sablefish --first-year 2000", {"--first-year", "no effect"});
}

TEST_F(Rows, FishOverAMetre) {
  const auto rows = [](const char* first, const char* second, const char* units = "") {
    return fmt::format("tag;date;length\n{}a;2001-05-01;{}\nb;2001-05-01;{}\nb;2002-05-01;\n",
                       units, first, second);
  };
  const auto expected = cells(rows("1063", "640"), biology());
  ASSERT_EQ(expected.size(), 3);
  for (const char* length : {"1.063", "1 063", "1\u202F063", "1'063", "1.063,0", "1 063,0"})
    EXPECT_EQ(cells(rows(length, "640"), biology()), expected) << length;
  EXPECT_EQ(cells(rows("106,3", "64", ";yyyy-mm-dd;(cm)\n"), biology()), expected);
  EXPECT_EQ(cells(rows("1.063", "0.64"), biology() + " --length-unit m"), expected);
  write("fish.csv", rows("1.063", "0.64"));
  EXPECT_THAT(next_command(run("tabulate --data fish.csv")),
              ::testing::EndsWith("--length-unit m"));
  expect_bad(rows("1,063", "640"), {"fish.csv:2", "--decimal point\n"});
}

TEST_F(Rows, BigFishInCentimetres) {
  const Outcome outcome = tabulate_case("big-fish-in-cm");
  EXPECT_THAT(outcome.err, HasSubstr("6 of 8 records are below 150 mm"));
  EXPECT_THAT(succeed(next_command(outcome)).out, HasSubstr("5 marks and 3 recaptures"));
}

TEST_F(Rows, AUnitThatIsWrongForAPartOfTheFile) {
  const auto in_cm = [](const auto& is_chosen) {
    std::istringstream lines(suckers());
    std::string text;
    int number = 0;
    for (std::string line; std::getline(lines, line); text += line + "\n") {
      if (++number > 1 && is_chosen(line, number))
        line.insert(line.find_last_of("0123456789"), ".");
    }
    write("fish.csv", text);
    return run("check --data fish.csv").out;
  };
  EXPECT_THAT(
      in_cm([](const std::string& line, int) { return line.find(",2014-") != std::string::npos; }),
      HasSubstr("some years seem to be in another unit. Their mean lengths are 2014 ("));
  EXPECT_THAT(in_cm([](const std::string&, int number) { return number % 20 == 0; }),
              HasSubstr("the length is far from the others"));
  EXPECT_THAT(in_cm([](const std::string&, int) { return false; }), Not(HasSubstr("records: ")));
}

TEST_F(Rows, ImpossibleGrowthIsListed) {
  const Outcome outcome =
      succeed("--model growth --data " + case_file("impossible-growth/captures.csv"));
  EXPECT_EQ(read_file("out/doubtful.csv"), "line,reason\n5,the length is far above the others\n");
  EXPECT_THAT(outcome.out, HasSubstr("line 5 (9999 mm)"));
  tabulate(
      "tag,date,length\na,2001-05-01,200\na,2001-06-01,320\nb,2001-05-01,200\nb,2002-05-01,320\n");
  EXPECT_EQ(read_file("out/tables_doubtful.csv"), "line,reason\n3,the fish grew impossibly fast\n");
}

TEST_F(Rows, AMistypedYearIsNamedAndSetsNoYear) {
  EXPECT_THAT(fit_case("stray-last-year").err, HasSubstr("line 1634 (2028)"));
  EXPECT_NEAR(estimate("depletion", ""), 0.921, 0.0005);
  EXPECT_THAT(fit_case("stray-last-year", "--last-year 2028").out, HasSubstr("2011-2028"));
  const Outcome early = tabulate(suckers() + "x,1918-06-15,600\n", biology());
  EXPECT_THAT(early.out, HasSubstr("2011-2018"));
  EXPECT_THAT(early.err, HasSubstr("line 1647 (1918)"));
  EXPECT_THAT(tabulate(suckers() + "x,2019-06-15,600\n", biology()).out,
              HasSubstr("fish.csv:1647: the last model year, 2019, has only 1 record."));
}

TEST_F(Rows, DatesAsYearsPartsOrSerialNumbers) {
  const auto expected = cells(
      "tag,date,length\nA1,2015-06-15,200\nA2,2015-06-15,250\nA1,2016-06-15,230\nA3,2016-06-15,"
      "210\n");
  const std::string years = read_file(case_file("year-only-dates/captures.csv"));
  for (const char* options : {"", "--columns date=year", "--columns year=year", "--year-start 12"})
    EXPECT_EQ(cells(years, options), expected) << options;
  EXPECT_EQ(cells(read_file(case_file("excel-serial-dates/captures.csv"))), expected);
  EXPECT_EQ(cells("tag,Year,Month,Day,length\nA1,2015,6,15,200\nA2,2016.0,3.0,31.0,250\nA1,2016,"
                  "Apr,1,230\nA3,2016,6,,210\n"),
            expected);
  expect_bad("tag,year,month,day,length\na,2015,2,30,200\nb,15,1,1,200\n",
             {"fish.csv:2: bad date '2015-2-30'", "fish.csv:3: bad year '15'"});
  write("fish.csv", years);
  expect_refusal("tabulate --data fish.csv --model lsmr --steps-per-year 4",
                 {"fish.csv:2", "bare year"});
}

}  // namespace
}  // namespace gpufish::test
