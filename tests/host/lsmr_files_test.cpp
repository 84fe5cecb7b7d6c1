// LSMR and the growth model from the command line: their files, and records.
#include <regex>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

using ::testing::ElementsAre;

class LengthFiles : public Workspace {
 protected:
  // One gear, three years and three classes.
  static constexpr std::string_view kData =
      "2001 2003 1\n1\n3\n10 15 20\n3 4\n1 2 1\n"
      "2001 30 20 10\n2002 31 22 12\n2003 32 24 14\n"
      "2001 0 20 10\n2002 0 17 8\n2003 0 18 7\n"
      "2001 0 0 0\n2002 0 5 4\n2003 0 6 7\n999\n";
  static constexpr std::string_view kControls =
      "8\n5 0 15 1 0 0 0\n5 0 15 1 0 0 0\n0.2 0.01 0.9 1 2 -1.6 0.3\n25 10 60 -1 0 0 0\n"
      "0.3 0.01 0.9 -1 0 0 0\n1 0 2 -1 0 0 0\n12 3 20 -1 0 0 0\n0.2 0 1 -1 0 0 0\n"
      "1\n-1\n8\n2\n0\n0\n0\n8\n0 14 0 0\n2\n0.6 0.4 1\n";
  static constexpr std::string_view kTransitions =
      "4\n2001 2001\n100 150 200 250\n0.4 0.6 0\n0 0.6 0.4\n0 0 1\n999\n";
  static constexpr const char* kCall =
      "--model lsmr --data a.dat --control a.ctl --transitions a.mat";

  static void write_files() {
    write("a.dat", std::string(kData));
    write("a.ctl", std::string(kControls));
    write("a.mat", std::string(kTransitions));
  }

  static void expect_refused(const std::string& file, const std::string& good,
                             const std::string& bad, const std::vector<std::string>& parts) {
    write_files();
    std::string text = read_file(file);
    write(file, text.replace(text.find(good), good.size(), bad));
    expect_refusal(kCall, parts);
  }

  static void write_records() {
    write("map.txt", "GEAR_CODE\tGEAR_GROUP\nHN\tHOOP\nMH\tHOOP\nTK\tNET\n");
    write("r.csv",
          "tag,date,length,gear\n"
          "A,2001-03-01,160,HN\nA,2001-09-01,171,TK\nA,2002-02-01,185,TK\nA,2002-05-25,196,MH\n"
          "B,2001-03-01,120,HN\nB,2002-02-01,151,MH\n"
          ",2001-04-01,75,MH\n"
          "C,2002-06-01,210,XX\n");
  }
};

TEST_F(LengthFiles, ARunFileNamesTheThreeFiles) {
  write_files();
  succeed(kCall);
  const std::string expected = read_file("out/estimates.csv");
  write("run.dat", "a.dat # data\na.ctl\na.mat");
  succeed("--data run.dat");
  EXPECT_EQ(read_file("out/estimates.csv"), expected);
}

TEST_F(LengthFiles, FaultsAreRefusedWithFileLineAndCause) {
  expect_refused("a.dat", "31 22", "31 -22", {"a.dat:8", "captures in 2002", "-22"});
  expect_refused("a.dat", "0 5 4", "0 25 4", {"a.dat:14", "more than the catch of 22"});
  expect_refused("a.dat", "3 4\n", "4 4\n", {"a.dat:5", "need 3 by 4"});
  expect_refused("a.dat", "2003 0 18", "2004 0 18", {"a.dat:12", "marks in 2003"});
  expect_refused("a.dat", "10 15 20", "10 15 21", {"a.dat:4", "equal steps"});
  expect_refused("a.dat", "999", "", {"a.dat:", "999"});
  expect_refused("a.dat", "2003 1", "2003 0.25", {"a.dat:1", "--form stepwise"});
  expect_refused("a.ctl", "0.2 0.01", "0.95 0.01", {"a.ctl:4", "Minf", "outside its bounds"});
  expect_refused("a.ctl", "1\n-1\n8\n2\n0\n0\n0\n", "1 1\n1 1\n8 8\n2 2\n0 0\n0 0\n0 0\n",
                 {"a.ctl:10", "2 gears, but the data have 1"});
  expect_refused("a.mat", "100 150 200 250", "50 100 150 200", {"a.mat:3", "the data have"});
  expect_refused("a.mat", "2001 2001", "1980 1980", {"a.mat:2", "outside those of the data"});
  expect_refused("a.mat", "0 0.6 0.4", "0 0.9 0.4", {"a.mat:5", "would make fish"});
  write_files();
  expect_refusal("--model lsmr --data a.dat --control a.ctl", {"a.ctl:19", "--transitions"});
}

TEST_F(LengthFiles, RecordsAreCountedAsWorkedByHand) {
  write_records();
  const Outcome outcome =
      succeed("tabulate --model lsmr --data r.csv --gear-map map.txt --classes-cm 5,20,5");
  const auto rows = read_rows("out/lsmr_tables.csv");
  const auto counts = [&](const char* gear, const char* year, const char* series) {
    return column(where(rows, {{"gear", gear}, {"year", year}}), series);
  };
  EXPECT_THAT(counts("HOOP", "2001", "catch"), ElementsAre(1, 1, 1, 0));
  EXPECT_THAT(counts("HOOP", "2001", "marks"), ElementsAre(0, 0, 1, 0));
  EXPECT_THAT(counts("NET", "2001", "catch"), ElementsAre(0, 0, 0, 0));
  EXPECT_THAT(counts("NET", "2002", "recaptures"), ElementsAre(0, 0, 1, 0));
  EXPECT_THAT(counts("HOOP", "2002", "marks"), ElementsAre(0, 0, 1, 0));
  EXPECT_THAT(counts("HOOP", "2002", "recaptures"), ElementsAre(0, 0, 0, 0));
  EXPECT_THAT(column(read_rows("out/lsmr_effort.csv"), "effort"), ElementsAre(2, 2, 1, 1));
  EXPECT_THAT(outcome.out, HasSubstr("2 repeat a fish within a step; 1 unusable"));
  EXPECT_THAT(read_file("out/tables_left_out.csv"), HasSubstr("9,the gear is not in the gear map"));
  EXPECT_THAT(read_file("out/counts_by_month.csv"), HasSubstr("2002,2,2\n"));
  EXPECT_THAT(read_file("out/counts_by_gear.csv"), HasSubstr("2002,HOOP,MH,2\n"));
  // Fish A grew 36 mm in 450 days; fish B was not at liberty for a year.
  EXPECT_THAT(read_file("out/growth_increments.dat"), HasSubstr("\n2001 0 160 196 450 29.22\n999"));

  write("effort.csv", "gear,year,quarter,effort\nNET,2002,1,7\nNET,2002,2,2\nHOOP,2001,1,5\n");
  succeed(
      "tabulate --model lsmr --data r.csv --gear-map map.txt --gear-groups NET --steps-per-year 4 "
      "--effort-file effort.csv");
  EXPECT_THAT(column(read_rows("out/lsmr_effort.csv"), "effort"),
              ElementsAre(0, 0, 0, 0, 7, 2, 0, 0));
  expect_refusal("tabulate --model lsmr --data r.csv --gear-map map.txt --gear-groups SEINE",
                 {"--gear-groups", "SEINE", "HOOP"});
}

TEST_F(LengthFiles, TabulatedFilesGiveTheFitOfTheirRecords) {
  succeed("simulate --model lsmr --years 8 --recruits 1500 --out sim");
  const std::string records = " --model lsmr --data sim/captures.csv --classes-cm 2,50,4";
  succeed("fit --replicates 40" + records);
  const double objective = number(recorded("objective"));
  const double spread = estimate("N150", "1996", "spread");
  succeed("tabulate --out tab" + records);
  succeed("--model lsmr --form stepwise --data tab/lsmr.dat --control tab/lsmr.ctl");
  EXPECT_NEAR(number(recorded("objective")), objective, 1e-6);
  EXPECT_NEAR(std::log(spread / estimate("N150", "1996", "se")), 0.0, 0.7);
}

TEST_F(LengthFiles, TheStepwiseFormRecoversTheLengthSimulator) {
  succeed("sweep --model lsmr --replicates 8");
  const auto scores = read_rows("out/scores.csv");
  const auto bias = [&](const char* quantity, const char* index) {
    return column(where(scores, {{"quantity", quantity}, {"index", index}}), "bias").at(0);
  };
  EXPECT_NEAR(bias("N150", "2005"), 0.0, 0.1);
  EXPECT_NEAR(bias("Linf", ""), 0.0, 0.12);
  EXPECT_NEAR(bias("kappa", ""), 0.0, 0.2);
  EXPECT_NEAR(bias("Minf", ""), 0.0, 0.3);
}

TEST_F(LengthFiles, SimulatedDataWithoutNoiseAreTheirOwnTruth) {
  write_files();
  write("a.ctl", std::regex_replace(std::string(kControls), std::regex("0.6 0.4 1"), "0 0 -1"));
  succeed(std::string("simulate --out sim ") + kCall);
  succeed("--model lsmr --data sim/sim_1.dat --control a.ctl --transitions a.mat");
  const double truth =
      column(where(read_rows("sim/truth.csv"), {{"quantity", "N150"}}), "value").back();
  EXPECT_NEAR(estimate("N150", "2003"), truth, 0.01 * truth);
}

TEST_F(LengthFiles, GrowthGivesTransitionsThatLsmrReads) {
  succeed("simulate --model lsmr --years 6 --recruits 1500 --out sim");
  const std::string data = " --data sim/captures.csv --classes-cm 2,50,4";
  succeed("mcmc --model growth --measurement-variance 1 --chains 8 --out growth" + data);
  const Outcome outcome = succeed("--model lsmr --transitions growth/size_transitions.dat" + data);
  EXPECT_EQ(outcome.err.find("not used"), std::string::npos);
  const double truth =
      column(where(read_rows("sim/truth.csv"), {{"quantity", "N150"}}), "value").back();
  EXPECT_NEAR(estimate("N150", "1994"), truth, 3.0 * estimate("N150", "1994", "se"));
  EXPECT_LT(estimate("N150", "1994", "se"), 0.15 * truth);
}

TEST_F(LengthFiles, FaultyIncrementsAreRefused) {
  const auto expect_fault = [](const std::string& text, const std::vector<std::string>& parts) {
    write("g.dat", text);
    expect_refusal("--model growth --data g.dat", parts);
  };
  expect_fault("1\n2\n2001 1 200 230 400 27\n2001 1 200 230 0 27\n999", {"g.dat:4", "0 days"});
  expect_fault("1\n2\n2001 1 200 230 400 27\n999", {"g.dat:4", "record 2"});
  expect_fault("2\n1 1\n2001 1 200 230 400 27\n2001 1 200 230 400 27\n999",
               {"g.dat:4", "cannot follow"});
}

}  // namespace
}  // namespace gpufish::test
