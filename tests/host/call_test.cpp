// The one call that the command line, R and Python share.
#include "host/commands/frame.hpp"
#include "host/commands/task.hpp"
#include "host/engine/interruption.hpp"
#include "host/input/text.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class OneCall : public Workspace {
 protected:
  static Call call_of(const std::string& command, const Row& settings) {
    Call call{command};
    for (const auto& [name, text] : settings) call.settings.push_back({{name}, {text}});
    return call;
  }

  static std::string error_of(Call call) {
    const Task task(std::move(call), "TRUE");
    while (!task.wait(Task::kStep)) {
    }
    return task.error();
  }

  Listener deaf_;
};

TEST_F(OneCall, GivesTheFilesOfTheCommandLineFromMemoryAndWritesNothing) {
  const std::string trout = source_file("data/examples/trout.csv");
  Call call = call_of("assess", {{"data", "<data>"}, {"adult-length", "160"}, {"peels", "1"}});
  call.inputs["<data>"] = read_file(trout);
  const CallResult result = perform(call, deaf_);
  EXPECT_TRUE(std::filesystem::is_empty("."));
  succeed("assess --adult-length 160 --peels 1 --data " + trout);
  int tables = 0;
  for (const OutputFile& file : result.files) {
    if (!file.name.ends_with(".csv")) continue;
    EXPECT_EQ(file.content, read_file("out/" + file.name)) << file.name;
    ++tables;
  }
  EXPECT_GT(tables, 3);
  EXPECT_EQ(recorded("verdict"), fmt::format("\"{}\"", verdict_name(result.record.verdict())));
}

TEST_F(OneCall, ASettingsFileCannotMakeItWrite) {
  Call call = call_of("sweep", {{"config", "<c>"}, {"replicates", "2"}, {"years", "6"}});
  call.inputs["<c>"] = "out = 'there'\nrecruits = 300\n";
  EXPECT_EQ(perform(call, deaf_).files.back().name, "run.json");
  EXPECT_TRUE(std::filesystem::is_empty("."));
}

TEST_F(OneCall, NamesWhatIsWrongWithIt) {
  EXPECT_THAT(error_of(call_of("fit", {{"modle", "cjs"}})), HasSubstr("did you mean --model?"));
  EXPECT_THAT(error_of(call_of("fit", {{"peels", "2"}})), HasSubstr("not for gpufit fit"));
  EXPECT_THAT(error_of(call_of("completion", {})), HasSubstr("is not a command"));
  Call twice = call_of("fit", {{"model", "cjs"}, {"seed", "1"}, {"threads", "1"}});
  twice.settings.push_back({{"seed"}, {"2"}});
  EXPECT_EQ(error_of(twice), "--seed: is given twice");
  Call bad_row = call_of("check", {{"data", "<data>"}});
  bad_row.inputs["<data>"] = "tag,date,length\nA,2001-05-01,200\nA,2002-05-01,long\n";
  EXPECT_THAT(error_of(bad_row), HasSubstr("<data>:3"));
  EXPECT_THAT(error_of(bad_row), HasSubstr("give missing = \"long\""));
}

// Each would take hours. It is stopped by its first word of progress.
TEST_F(OneCall, StopsWhenAskedAndCanThenRunAgain) {
  struct Stopper final : Listener {
    bool wants_progress(bool /*in_lines*/) override { return true; }
    void progress(std::int64_t /*done*/, std::int64_t /*total*/) override { stop = true; }
    std::atomic<bool> stop = false;
  };
  for (Call call :
       {call_of("fit", {{"model", "sca"}, {"replicates", "20000"}, {"threads", "2"}}),
        call_of("mcmc", {{"model", "petersen"}, {"warmup", "1000000"}}),
        call_of("sweep", {{"replicates", "100000"}, {"years", "5"}, {"recruits", "300"}})}) {
    Stopper stopper;
    call.stop = &stopper.stop;
    EXPECT_THROW(perform(call, stopper), Interrupted) << call.command;
  }
  EXPECT_EQ(perform(call_of("fit", {{"model", "petersen"}}), deaf_).status, kExitDone);
}

TEST_F(OneCall, TwoAtOnceGiveWhatEachGivesAlone) {
  const Call call = call_of("fit", {{"model", "cjs"}, {"replicates", "50"}, {"draws", "yes"}});
  const Task first(call, "");
  const Task second(call, "");
  const CallResult alone = perform(call, deaf_);
  for (const Task* task : {&first, &second}) {
    ASSERT_TRUE(task->wait(std::chrono::minutes(10)));
    ASSERT_EQ(task->result().files.size(), alone.files.size());
    for (std::size_t i = 0; i < alone.files.size(); ++i)
      EXPECT_EQ(task->result().files[i].content, alone.files[i].content);
  }
}

TEST_F(OneCall, PathsMayHaveSpacesAndAnyLetters) {
  succeed("simulate --years 6 --recruits 400 --out 'Sørøya 鮭'");
  succeed("--model cjs --data 'Sørøya 鮭/captures.csv' --replicates 2 --shard 0/1 --out 'Łódź ő'");
  succeed("merge 'Łódź ő' --out 'ўсё разам'");
  EXPECT_EQ(read_file(u8"ўсё разам/estimates.csv"), read_file(u8"Łódź ő/estimates.csv"));
  succeed("--model petersen --out 'Łódź ő'");
  EXPECT_FALSE(std::filesystem::exists(u8"Łódź ő/shard.cbor"));
}

TEST(DataFrames, KeepEveryDigitAndEveryText) {
  EXPECT_EQ(frame_csv({{"tag", {1e15 + 1, 0x1p60, kMissing}},
                       {"date", {0.0, 11016.75, -1.0}, true},
                       {"length", {0.1 + 0.2, -0.0, kInfinity}},
                       {"a \"b\"", {}, false, {"x,\ny", std::nullopt, "=1"}}}),
            "\"tag\",\"date\",\"length\",\"a \"\"b\"\"\"\n"
            "1000000000000001,1970-01-01,0.30000000000000004,\"x,\ny\"\n"
            "1.152922E+18,2000-02-29,0,NA\n"
            "NA,1969-12-31,Inf,\"=1\"\n");
}

TEST(DataFrames, OfResultsHaveNumbersWhereTheFileHasThem) {
  using ::testing::ElementsAre;
  const auto columns = result_columns("t.csv", "index,n,x,status\n007,3,-Inf,NA\nNA,NA,1e+15,'=a\n",
                                      [](const std::string& cell) { return parse_number(cell); });
  EXPECT_THAT(columns[0].texts, ElementsAre("007", "NA"));
  EXPECT_TRUE(columns[1].are_whole && columns[1].numbers[0] == 3 &&
              std::isnan(columns[1].numbers[1]));
  EXPECT_FALSE(columns[2].are_whole);
  EXPECT_THAT(columns[2].numbers, ElementsAre(-kInfinity, 1e15));
  EXPECT_THAT(columns[3].texts, ElementsAre(std::nullopt, "=a"));
}

}  // namespace
}  // namespace gpufish::test
