#include <fmt/format.h>

#include <cmath>

#include "host/studies/checkpoint.hpp"
#include "host/studies/scores.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

TEST(Scores, AreThoseWorkedByHand) {
  const Scores scores = scores_of(std::vector<TrialResult>{
      {100, 50, 90, 40, 99, 1}, {100, 50, 100, 60, 140, 1}, {100, 50, 130, 70, 150, 1}, {100, 50}});
  EXPECT_EQ(scores.trials, 3);
  EXPECT_DOUBLE_EQ(scores.converged.value, 0.75);
  EXPECT_DOUBLE_EQ(scores.converged.se, 0.25);
  EXPECT_DOUBLE_EQ(scores.bias.value, 0.0);
  EXPECT_NEAR(scores.mean_bias.value, 0.2 / 3, 1e-12);
  EXPECT_DOUBLE_EQ(scores.rmse.value, std::sqrt(1000.0 / 3));
  EXPECT_DOUBLE_EQ(scores.lower_quartile.value, 95);
  EXPECT_DOUBLE_EQ(scores.upper_quartile.value, 115);
  EXPECT_DOUBLE_EQ(scores.coverage.value, 2.0 / 3);
  EXPECT_DOUBLE_EQ(scores.width.value, 73);
  EXPECT_DOUBLE_EQ(scores.power.value, 2.0 / 3);
}

// The median of n uniform draws has a standard error of 1 / (2 sqrt(n)).
TEST(Scores, GiveAMediansMonteCarloError) {
  std::vector<TrialResult> outcomes(400);
  for (int i = 0; i < 400; ++i) outcomes[i] = {.truth = 1, .estimate = i / 399.0};
  EXPECT_NEAR(scores_of(outcomes).median.se, 0.025, 1e-9);
}

class SweepCommand : public Workspace {
 protected:
  static double score(const std::string& name, const std::string& design = "1",
                      const std::string& quantity = "adults", const std::string& year = "2009") {
    return column(where(read_rows("out/scores.csv"),
                        {{"design", design}, {"quantity", quantity}, {"index", year}}),
                  name)
        .at(0);
  }
};

TEST_F(SweepCommand, ATrialIsTheFitOfThatSimulatedPopulation) {
  write("s.toml", "replicates = 1\n[grid]\ncapture = [0.1, 0.3]\nselectivity = [[1, 0.5], [1]]\n");
  succeed("sweep --config s.toml");
  const double swept = score("q50", "3");
  const double truth = score("truth", "3");
  succeed("simulate --capture 0.3 --selectivity 1,0.5 --write tables --out fish");
  succeed("--model asmr3 --data fish/tables.dat");
  EXPECT_NEAR(swept, estimate("adults", "2009"), 1e-6 * swept);
  EXPECT_EQ(truth,
            column(where(read_rows("fish/truth.csv"), {{"quantity", "adults"}}), "value").back());
}

// Fish of one age are alike here, as the model assumes.
TEST_F(SweepCommand, Asmr3IsUnbiasedWithTrueAges) {
  succeed("sweep --replicates 200 --recruits 2000 --capture 0.35 --min-length 0 --size-cv 0");
  EXPECT_NEAR(score("mean_bias"), 0.0, 0.005);
  EXPECT_NEAR(score("mean_bias", "1", "recruits", "2005"), 0.0, 0.005);
}

TEST_F(SweepCommand, PopulationReplicatesRemoveTheBiasOfATaggingLimit) {
  write("s.toml",
        "replicates = 24\nrefits = 12\nlast_age = 20\nyears = 10\ncapture = 0.35\nkey = 'fitted'\n"
        "[grid]\nresample = ['both', 'population']\n");
  succeed("sweep --config s.toml");
  EXPECT_LT(score("mean_bias", "1", "adults", "1998"), -0.025);
  EXPECT_NEAR(score("mean_bias", "2", "adults", "1998"), 0.0, 0.015);
  EXPECT_GT(score("coverage", "2", "adults", "1998"), 0.75);
}

TEST_F(SweepCommand, PowerRisesWithTheChange) {
  write("s.toml",
        "replicates = 40\nmin_length = 0\nrecruit_change_year = 2005\n[grid]\nrecruit_change = [1, "
        "2]\n");
  succeed("sweep --config s.toml");
  EXPECT_LT(score("power", "1", "recruits", "2005"), 0.3);
  EXPECT_EQ(score("power", "2", "recruits", "2005"), 1.0);
  EXPECT_EQ(score("truth", "2", "recruits", "2005"), 5000);
  EXPECT_TRUE(std::isnan(score("power", "2", "recruits", "2004")));
}

TEST_F(SweepCommand, ScoresDependOnNeitherThreadsNorBatch) {
  const std::string line =
      "sweep --replicates 3 --refits 11 --resample population --last-age 12 --years 6 ";
  succeed(line + "--threads 1 --out one");
  succeed(line + "--threads 3 --batch-size 2");
  EXPECT_EQ(read_file("out/scores.csv"), read_file("one/scores.csv"));
}

TEST_F(SweepCommand, ScenariosCanBeDesigns) {
  write("s.toml",
        "start = 'fit'\nreplicates = 2\nyears = 3\n[grid]\nscenario = ['none', 'large']\n"
        "[scenarios.large]\nyear = 2003\nlength = { to = 200 }\n");
  succeed("sweep --config s.toml");
  EXPECT_EQ(score("truth", "1", "adults", "2012"), score("truth", "2", "adults", "2012"));
  EXPECT_NE(score("q50", "1", "adults", "2012"), score("q50", "2", "adults", "2012"));
}

TEST_F(SweepCommand, TheExampleStudiesRun) {
  // With one trial of each design, a few that do not converge are over 5%.
  EXPECT_NE(run("sweep --replicates 1 --config " + source_file("data/design_study.toml")).status,
            1);
  EXPECT_EQ(recorded("designs"), "70");
  succeed("sweep --replicates 1 --refits 2 --config " + source_file("data/coverage_study.toml"));
  EXPECT_EQ(score("trials"), 1);
}

TEST_F(SweepCommand, BadSettingsAreRefusedAtOnceByName) {
  const std::string ten = " = [0, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09, 0.1]\n";
  for (const auto& [text, part] : std::vector<std::pair<std::string, std::string>>{
           {"[grid]\ncapture = [0.1, 1.5]", "s.toml:2: capture: 1.5"},
           {"[grid]\nrecruits = [10, -1]", "s.toml:2: recruits: -1"},
           {"[grid]\ncaptur = [0.1]", "s.toml:2: grid.captur: unknown"},
           {"[grid]\nseed = [1, 2]", "s.toml:2: grid.seed"},
           {"[grid]\nsteps_per_year = [1, 4]", "no effect"},
           {"capture = 0.1\n[grid]\ncapture = [0.2]", "also set"},
           {"recruts = 5", "s.toml:1: recruts: unknown"},
           {"simulator = 'length'\nmodel = 'asmr3'", "s.toml:1: simulator"},
           {"replicates = 100000\nrefits = 100000", "too large"},
           {fmt::format("[grid]\ncapture{0}tag_loss{0}size_cv{0}capture_cv{0}", ten),
            "s.toml:5: grid.capture_cv: the grid is too large"}}) {
    write("s.toml", text);
    expect_refusal("sweep --config s.toml", {part});
  }
  EXPECT_FALSE(std::filesystem::exists("out"));
}

TEST_F(SweepCommand, CheckpointKeepsTheBlocksBeforeADamagedOne) {
  const auto pass = [](const std::string& identity, double value) {
    Checkpoint checkpoint("log", identity);
    EXPECT_ANY_THROW(Checkpoint("log", identity));
    std::vector<double> found(3);
    for (double& each : found)
      each = checkpoint.next(2, [&] { return std::vector<TrialResult>(2, {value}); })[1].truth;
    return found;
  };
  pass("a", 1);
  const auto file = std::filesystem::directory_iterator("log")->path();
  std::filesystem::resize_file(file, std::filesystem::file_size(file) - 1);
  EXPECT_EQ(pass("a", 2), (std::vector<double>{1, 1, 2}));
  std::string bytes = read_file(file);
  bytes[bytes.size() / 2] ^= 1;
  write(file.string(), bytes);
  EXPECT_EQ(pass("a", 3), (std::vector<double>{1, 3, 3}));
  EXPECT_EQ(pass("b", 4), (std::vector<double>{4, 4, 4}));
}

}  // namespace
}  // namespace gpufish::test
