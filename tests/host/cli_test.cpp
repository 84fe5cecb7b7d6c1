#include <cmath>

#include "host/commands/catalogue.hpp"
#include "host/maths/statistics.hpp"
#include "tests/support/small_tables.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

using CommandLine = Workspace;

std::map<std::string, std::string> folder_contents(const std::string& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    files[entry.path().filename().string()] = entry.is_directory() ? "" : read_file(entry.path());
  }
  return files;
}

TEST_F(CommandLine, MainJobRunsOnTheBuiltInExample) {
  const Outcome outcome = succeed("--replicates 100 --model asmr3 --draws");
  EXPECT_THAT(outcome.out, HasSubstr("built-in simulated example"));
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(read_file("out/estimates.csv"),
              ::testing::StartsWith(
                  "quantity,index,estimate,se,lower,upper,mean,spread,median,bias_corrected\n"));
  EXPECT_THAT(read_file("out/replicates.csv"),
              ::testing::StartsWith("replicate,status,objective,max_gradient,evaluations\n"));
  EXPECT_EQ(where(read_rows("out/replicates.csv"), {{"status", "converged"}}).size(), 100U);
  EXPECT_EQ(recorded("format"), "1");
  EXPECT_EQ(recorded("status"), "\"converged\"");

  std::vector<double> draws = column(read_rows("out/draws.csv"), "adults[2009]");
  std::ranges::sort(draws);
  EXPECT_NEAR(estimate("adults", "2009"), (draws[49] + draws[50]) / 2, 1e-6);
  EXPECT_NEAR(estimate("adults", "2009", "spread"), std::sqrt(variance_of(draws)), 1e-6);
  EXPECT_GT(estimate("adults", "2009", "se"), 1.5 * estimate("adults", "2009", "spread"));
}

TEST_F(CommandLine, ThreadsAndBatchSizeNeverChangeAResult) {
  for (const std::string job :
       {"--resample ageing", "--resample both --estimate-mortality", "--resample parametric"}) {
    const std::string line = "--model asmr3 --replicates 53 --draws " + job;
    succeed(line + " --threads 1 --out first");
    for (const char* machine :
         {" --threads 3", " --threads 2 --batch-size 1", " --threads 1 --batch-size 13"}) {
      succeed(line + machine);
      for (const std::string file : {"/estimates.csv", "/replicates.csv", "/draws.csv"}) {
        EXPECT_TRUE(read_file("out" + file) == read_file("first" + file)) << job << machine << file;
      }
    }
  }
}

TEST_F(CommandLine, AReplicateBelongsToItsSeedAndNumber) {
  succeed("--model asmr3 --draws --replicates 3 --out few");
  succeed("--model asmr3 --draws --replicates 40 --out many");
  succeed("--model asmr3 --draws --replicates 3 --seed 18446744073709551615");
  EXPECT_THAT(read_file("many/draws.csv"), ::testing::StartsWith(read_file("few/draws.csv")));
  EXPECT_NE(read_file("out/draws.csv"), read_file("few/draws.csv"));
}

TEST_F(CommandLine, SelfTestPasses) {
  EXPECT_THAT(succeed("selftest").out, HasSubstr("The self-test passed"));
}

TEST_F(CommandLine, HelpAndVersionSucceed) {
  const std::string overview = succeed("--help").out;
  EXPECT_LE(std::ranges::count(overview, '\n'), 24);
  EXPECT_LT(overview.find("retro"), overview.find("--data"));
  EXPECT_THAT(succeed("fit --help").out, Not(HasSubstr("--terminal-age")));
  EXPECT_THAT(succeed("--model asmr3 --help").out, HasSubstr("--terminal-age"));
  EXPECT_THAT(succeed("retro --help-all").out, HasSubstr("--edition"));
  expect_refusal("--model asmr3 --replicate 10", {"'--replicate'", "did you mean --replicates?"});
  expect_refusal("retor --model asmr3", {"did you mean retro?"});
  expect_refusal("--model asmr3 captures.csv", {"did you mean --data captures.csv?"});
  expect_refusal("--model asmr3 --peels 3", {"--peels is not for gpufit fit", "retro"});
  EXPECT_THAT(succeed("--version").out, has_pattern("^gpufit [0-9.]+\n$"));
}

TEST_F(CommandLine, DocsNameEveryOptionAndCommand) {
  std::string docs;
  for (const auto& [name, text] : folder_contents(source_file("docs"))) docs += text;
  for (const Command& command : commands())
    EXPECT_NE(docs.find("gpufit " + std::string(command.name)), std::string::npos) << command.name;
  for (const OptionGroup& group : option_groups()) {
    for (const OptionSpec& option : group.options)
      EXPECT_NE(docs.find("`--" + std::string(option.name)), std::string::npos) << option.name;
  }
}

TEST_F(CommandLine, ImpossibleOptionsAreRefusedAndLeaveEarlierResults) {
  succeed("--model asmr3 --replicates 2");
  const auto before = folder_contents("out");
  for (const std::string option :
       {"--replicates -1",   "--replicates 1.5",  "--replicates 99999999999",
        "--mortality -0.1",  "--mortality nan",   "--terminal-age 2",
        "--terminal-age 51", "--last-year 1989",  "--last-year 2010",
        "--length-cv 0",     "--min-length -1",   "--threads 0",
        "--seed -1",         "--backend gpu",     "--resample jackknife",
        "--key sensible",    "--draws",           "--control x.ctl",
        "--frobnicate",      "--scenario absent", "--length-at-age 1,2,3"}) {
    expect_refusal("--model asmr3 " + option, {option.substr(0, option.find(' '))});
  }
  expect_refusal("--model asmr4", {"--model", "asmr3"});
  expect_refusal("--replicates 1", {"--model", "needed"});
  expect_refusal("--model asmr3 --out out/run.json", {"run.json", "is a file"});
  EXPECT_EQ(folder_contents("out"), before);
}

TEST_F(CommandLine, CudaWithoutACardIsAnError) {
  if (why_unavailable(Backend::kCuda).empty()) GTEST_SKIP() << "there is a card";
  expect_refusal("--model asmr3 --backend cuda", {"--backend", "CUDA"});
}

TEST_F(CommandLine, ANewRunRemovesStaleResultsAndNothingElse) {
  succeed("--model asmr3 --replicates 2 --draws");
  write("out/notes.txt", "mine");
  succeed("--model asmr3");
  EXPECT_FALSE(std::filesystem::exists("out/draws.csv"));
  EXPECT_EQ(read_file("out/notes.txt"), "mine");

  write("precious", "mine");
  write("out/run.json", R"({"files": ["../precious"]})");
  succeed("--model asmr3");
  EXPECT_EQ(read_file("precious"), "mine");
}

// The file's name fits in a folder, but not with the ending that it gets when it is set aside. By
// then the files that sort before it have been moved.
TEST_F(CommandLine, AFailedExchangePutsTheOldFilesBack) {
  const std::string call = "--model asmr3 --admb " + std::string(250, 'm');
  succeed(call);
  const auto before = folder_contents("out");
  expect_refusal(call + " --mortality 0.2", {"cannot replace the results"});
  EXPECT_EQ(folder_contents("out"), before);
}

TEST_F(CommandLine, AFolderInTheWayLeavesTheOldFiles) {
  succeed("--model asmr3");
  std::filesystem::create_directory("out/draws.csv");
  const auto before = folder_contents("out");
  expect_refusal("--model asmr3 --replicates 2 --draws", {"draws.csv"});
  EXPECT_EQ(folder_contents("out"), before);
}

TEST_F(CommandLine, AnInputIsNeverOverwritten) {
  write("tables.dat", small_tables());
  expect_refusal("tabulate --data tables.dat --out .", {"would be overwritten"});
  EXPECT_EQ(read_file("tables.dat"), small_tables());
}

TEST_F(CommandLine, SettingsFileGivesOptionsAndTheCommandLineWins) {
  std::filesystem::create_directory("in");
  write("in/t.dat", small_tables());
  write("in/s.toml",
        "model = 'asmr3'\ndata = 't.dat'\nmortality = 0.3\nadult_age = 3\nby-cohort = true\n");
  succeed("--config in/s.toml --mortality 0.1");
  EXPECT_NEAR(estimate("adults", "2002"), 250 * std::exp(-0.4) + 250 * std::exp(-0.2), 1e-6);
  // xxhsum of the same bytes.
  EXPECT_THAT(recorded("inputs"), HasSubstr("xxh64:ed6c15f1b8edaf0d"));

  for (const char* bad : {"mortalty = 0.1", "mortality = -1", "mortality = [1, 2]",
                          "mortality = ", "by_cohort = 1"}) {
    write("s.toml", std::string("model = 'asmr3'\n") + bad);
    expect_refusal("--config s.toml", {"s.toml:2"});
  }
}

}  // namespace
}  // namespace gpufish::test
