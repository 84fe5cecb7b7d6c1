// The expected results are those of one run.
#include <fmt/format.h>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class Shards : public Workspace {
 protected:
  // It returns their folders, the last first.
  static std::string run_shards(const std::string& call, int count) {
    std::string folders;
    for (int i = 0; i < count; ++i) {
      succeed(
          fmt::format("{0} --shard {1}/{2} --threads {3} --out s{1}", call, i, count, 1 + i % 2));
      folders.insert(0, fmt::format(" s{}", i));
    }
    return folders;
  }

  static void expect_one_run(const std::string& call, int count) {
    const Outcome whole = succeed(call + " --threads 1");
    std::filesystem::remove_all("whole");
    std::filesystem::rename("out", "whole");
    const Outcome merged = succeed("merge" + run_shards(call, count));
    EXPECT_EQ(merged.out, whole.out) << call;
    EXPECT_EQ(merged.err, whole.err) << call;
    for (const auto& entry : std::filesystem::directory_iterator("whole")) {
      const auto name = entry.path().filename();
      EXPECT_TRUE(read_file("out" / name) == read_file(entry)) << call << ": " << name;
    }
  }
};

TEST_F(Shards, MergeToTheBytesOfOneRun) {
  for (const char* call : {"asmr3 --replicates 50 --draws --admb chub",
                           "asmr3 --replicates 7 --resample both --key fitted --seed 9",
                           "asmr3 --replicates 300 --resample covariance --draws",
                           "petersen --replicates 40 --starts 3", "sca --replicates 5"})
    expect_one_run(std::string("fit --model ") + call, 3);
}

TEST_F(Shards, OpenPopulationModelsMergeToTheBytesOfOneRun) {
  write("h.inp", "1111 64; 1110 16; 1100 20; 1000 25; 0110 9;");
  const std::string histories = "--data h.inp --capture-by constant --replicates 60";
  EXPECT_THAT(succeed(histories).out, HasSubstr("Model: cjs"));
  expect_one_run(histories, 2);
  expect_one_run("--model integrated --replicates 24", 2);
}

TEST_F(Shards, RandomEffectsMergeToTheBytesOfOneRun) {
  expect_one_run("--model cjs --random survival,capture --replicates 90 --draws", 3);
  expect_one_run("--model cjs --random capture --replicates 90 --resample covariance", 2);
  expect_one_run("--model sca --random recruits --replicates 5 --hold-effects", 2);
  expect_one_run("sweep --model cjs --simulator model --random capture --replicates 21", 2);
}

// Its second level pairs each of the first 200 replicates with the next.
TEST_F(Shards, PopulationReplicatesMergeAcrossTheirPairs) {
  succeed("simulate --years 6 --recruits 600 --capture 0.3 --out sim");
  expect_one_run(
      "--model asmr3 --data sim/captures.csv --terminal-age 4 --resample population "
      "--replicates 310 --draws",
      3);
}

TEST_F(Shards, SweepsMergeToTheBytesOfOneRun) {
  write("grid.toml",
        "years = 6\nrecruits = 2000\nterminal_age = 4\n[grid]\ncapture = [0.2, 0.3]\n");
  expect_one_run("sweep --config grid.toml --replicates 11", 4);
}

TEST_F(Shards, SayThatTheyArePartsAndNumberTheirReplicatesAsTheWholeDoes) {
  EXPECT_THAT(succeed("--model asmr3 --replicates 10 --shard 1/3").err, HasSubstr("4 to 6 of 10"));
  EXPECT_EQ(column(read_rows("out/replicates.csv"), "replicate"), (std::vector{4.0, 5.0, 6.0}));
  for (const char* shard : {"3/3", "-1/3", "1", "1/", "/3", "1/3x", "0/0", "0/11"})
    expect_refusal(std::string("--model asmr3 --replicates 10 --shard=") + shard, {"--shard"});
  expect_refusal("--model asmr3 --shard 0/1", {"--shard", "--replicates"});
}

TEST_F(Shards, MissingRepeatedAndUnlikeOnesAreRefused) {
  const std::string call = "--model petersen --replicates 9 --data ";
  const std::string tallies = read_file(source_file("data/examples/petersen.csv"));
  write("a.csv", tallies);
  run_shards(call + "a.csv", 3);
  expect_refusal("merge s0 s2", {"missing", "1/3"});
  expect_refusal("merge s1 s2", {"missing", "0/3"});
  expect_refusal("merge s0 s1 s2 s1", {"s1", "repeated"});
  expect_refusal("merge s0 s1 nowhere", {"nowhere/shard.cbor"});
  expect_refusal("merge s0 s1 s2 --out s1", {"--out"});
  expect_refusal("merge", {"folders"});

  write("changed.csv", tallies + "\n");
  for (const auto& [other, cause] : {std::pair{"a.csv --shard 2/3 --seed 2", "--seed"},
                                     {"a.csv --shard 2/3 --pooled", "--pooled"},
                                     {"a.csv --shard 2/4", "number of shards"},
                                     {"changed.csv --shard 2/3", "--data"}}) {
    succeed(call + other + " --out other");
    expect_refusal("merge s0 s1 other", {"other settings", cause});
  }
  EXPECT_FALSE(std::filesystem::exists("out"));

  write("moved.csv", tallies);
  succeed(call + "moved.csv --shard 2/3 --out other");
  std::filesystem::remove("a.csv");
  succeed("merge s0 s1 other");
}

TEST_F(Shards, ADamagedOneIsRefused) {
  run_shards("--model petersen --replicates 4", 2);
  const std::string bytes = read_file("s1/shard.cbor");
  for (std::size_t at = 0; at < bytes.size(); at += at < 40 ? 1 : 97) {
    std::string changed = bytes;
    changed[at] ^= 0x10;
    for (const std::string& damaged : {changed, bytes.substr(0, at)}) {
      write("s1/shard.cbor", damaged);
      expect_refusal("merge s0 s1", {"s1/shard.cbor"});
    }
  }
}

// Each was made by its format's first release, along with the results of one run. Never make them
// again.
TEST_F(Shards, StoredSweepsStillMerge) {
  const std::string folder = source_file("tests/stored/shards_1/sweep");
  succeed(fmt::format("merge {0}_0 {0}_1", folder));
  EXPECT_EQ(read_file("out/scores.csv"), read_file(folder + ".csv"));
}

TEST_F(Shards, FormatTwoStillMerges) {
  const std::string folder = source_file("tests/stored/shards_2/fit");
  succeed(fmt::format("merge {0}_0 {0}_1", folder));
  EXPECT_EQ(read_file("out/estimates.csv"), read_file(folder + ".csv"));
  EXPECT_THAT(recorded("doubts"), HasSubstr("unseen_cohorts"));
  EXPECT_THAT(recorded("doubts"), HasSubstr("known_alive"));
}

TEST_F(Shards, ThoseOfATmbJobStillMerge) {
  const std::string folder = source_file("tests/stored/shards_2/given");
  succeed(fmt::format("merge {0}_0 {0}_1", folder));
  EXPECT_EQ(read_file("out/scores.csv"), read_file(folder + ".csv"));
}

// Its run gave the replicates' median as the estimate.
TEST_F(Shards, FormatOneMergesWithTheFitAsItsEstimate) {
  const std::string folder = source_file("tests/stored/shards_1/fit");
  succeed(fmt::format("merge {0}_0 {0}_1", folder));
  const auto then = read_rows(folder + ".csv");
  const auto now = read_rows("out/estimates.csv");
  EXPECT_EQ(column(now, "median"), column(then, "estimate"));
  EXPECT_EQ(column(now, "mean"), column(then, "mean"));
  EXPECT_EQ(column(now, "spread"), column(then, "spread"));
  auto base = read_rows("out/base_estimates.csv");
  base.resize(now.size());
  EXPECT_EQ(column(now, "estimate"), column(base, "estimate"));
}

}  // namespace
}  // namespace gpufish::test
