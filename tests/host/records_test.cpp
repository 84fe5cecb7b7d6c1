#include <algorithm>
#include <random>
#include <sstream>

#include "host/families/asmr/example.hpp"
#include "tests/support/record_files.hpp"

namespace gpufish::test {
namespace {

// By hand, the age polynomial gives 2.5 at 164 mm, 3.5 at 200 mm and 8.3 at 300 mm, and peaks
// at 30.
TEST_F(RecordFiles, FollowTheTabulationRules) {
  EXPECT_THAT(cells("tag,date,length\n"
                    "a,5/1/2000,149\n"            // too small to count
                    "a,3/31/2002 11:59 PM,151\n"  // its mark, in model year 2001
                    "a,4/1/2002,300\n"            // a year older, whatever its length
                    "a,9/1/2002,300\n"            // once a year
                    "b,5/1/2001 1:00 PM,151\n"
                    "b,5/1/2001 12:30 AM,300\n"  // earlier in the day
                    "c,2003-05-01,300\n"
                    "c,2003-05-01,151\n"  // the smaller of a tie
                    "d,2001-05-01,580\n"  // past the curve's peak
                    "d,2004-05-01,NA\n"),
              ElementsAre("2001 2 1 0", "2001 8 1 0", "2001 30 1 0", "2002 3 0 1", "2003 2 1 0",
                          "2004 33 0 1"));
}

TEST_F(RecordFiles, ObeyTheOptions) {
  const std::string text =
      "tag,date,length\na,2000-02-01,140\na,2001-02-01,300\na,2002-02-01,300\na,2003-02-01,300\n";
  EXPECT_THAT(cells(text, "--min-length 100 --year-start 1 --last-year 2001"),
              ElementsAre("2000 2 1 0", "2001 3 0 1"));
  EXPECT_THAT(cells(text, "--last-age 9"), ElementsAre("2000 8 1 0", "2001 9 0 1"));
  EXPECT_THAT(succeed("tabulate --data fish.csv --last-age 9").out,
              HasSubstr("1 recaptures above age 9"));
  EXPECT_THAT(cells(text, "--first-age 1 --last-age 4 --length-at-age 100,290,400,500"),
              ElementsAre("2000 2 1 0", "2001 3 0 1", "2002 4 0 1"));
}

TEST_F(RecordFiles, KeepTagsAsText) {
  EXPECT_THAT(cells("tag,date,length\n007,2000-05-01,151\n7,2001-05-01,151\n891E3,2001-05-01,"
                    "151\n891000,2001-05-01,151\n"),
              ElementsAre("2000 2 1 0", "2001 2 3 0"));
}

TEST_F(RecordFiles, ListRowsThatCannotBeUsed) {
  EXPECT_THAT(cells("tag,date,length\nNA,2000-05-01,151\na,,151\nb,2000-05-01,\nb,2001-05-01,"
                    "151\nc,2000-05-01,151\n"),
              ElementsAre("2000 2 1 0", "2001 2 1 0"));
  EXPECT_EQ(read_file("out/tables_left_out.csv"),
            "line,reason\n2,no tag\n3,no date\n4,no length at marking\n");
}

TEST_F(RecordFiles, ListDuplicatesAndFishThatShrink) {
  EXPECT_THAT(cells("tag,date,length\na,2000-05-01,300\nb,2000-05-01,300\na,2001-05-01,250\n"
                    "b,2001-05-01,260\nb,2000-05-01,300\n"),
              ElementsAre("2000 8 2 0", "2001 9 0 2"));
  EXPECT_EQ(
      read_file("out/tables_doubtful.csv"),
      "line,reason\n4,the fish shrank by over 15% and 20 mm\n6,a duplicate of an earlier row\n");
}

TEST_F(RecordFiles, AreRefusedWithFileLineAndCause) {
  const std::string good = "tag,date,length\na,2000-05-01,151\n";
  expect_refusal("--model asmr3 --data absent.csv", {"absent.csv", "No such file"});
  expect_refusal("--model asmr3 --data .", {"Is a directory"});
  expect_bad("", {"fish.csv:1", "empty"});
  expect_bad("tag,date\na,2000-05-01\n", {"fish.csv:1", "missing column", "length"});
  expect_bad("tag,date,length,TL\n", {"fish.csv:1", "mean the same"});
  expect_bad(good + "a,2/30/2001,151\n", {"fish.csv:3", "bad date '2/30/2001'"});
  expect_bad(good + "\na,2001-05-01,15l\n", {"fish.csv:4", "bad length '15l'"});
  for (const char* length : {"-151", "0", "inf", "nan", "1e9", "-"}) {
    expect_bad(good + "a,2001-05-01," + length, {"fish.csv:3", "bad length"});
  }
  expect_bad(good + "a,2001-05-01\n", {"fish.csv:3", "2 fields"});
  expect_bad(good + "\"a,2001-05-01,151\n", {"fish.csv:3", "never closed"});
  expect_bad(good + "9.85121E+14,2001-05-01,151\n", {"fish.csv:3", "spreadsheet"});
  expect_bad(good + "b,2001-05-01,151\n", {"no recaptures"});
  expect_bad(good + "a,2900-05-01,151\n", {"fish.csv:2", "line 3"});
  expect_bad("tag,date,length\na,2000-05-01,15\n", {"fish.csv", "unit"});
  expect_bad(std::string("\xFF\xFEt\0a", 5), {"fish.csv:1", "UTF-16", "cut short"});
}

TEST_F(RecordFiles, GiveTheSameReplicatesInAnyRowOrder) {
  std::istringstream example(asmr::example_records().text);
  std::vector<std::string> lines;
  for (std::string line; std::getline(example, line);) lines.push_back(line + "\n");
  std::shuffle(lines.begin() + 1, lines.end(), std::mt19937(1));
  std::string shuffled;
  for (const std::string& line : lines) shuffled += line;
  write("fish.csv", shuffled);
  succeed("--model asmr3 --replicates 20 --resample both --data fish.csv");
  succeed("--model asmr3 --replicates 20 --resample both --out ordered");
  EXPECT_EQ(read_file("out/estimates.csv"), read_file("ordered/estimates.csv"));
}

}  // namespace
}  // namespace gpufish::test
