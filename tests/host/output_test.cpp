#include <sstream>

#include "host/cli/progress.hpp"
#include "host/output/table.hpp"
#include "host/uncertainty/estimates.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

TEST(CsvTable, KeepsTextAsText) {
  Table table({"a"});
  table.row("=1+1", "@x", "say \"hi\", twice", -1.5, kMissing, 3);
  EXPECT_EQ(table.csv(), "a\n'=1+1,'@x,\"say \"\"hi\"\", twice\",-1.5,NA,3\n");
}

TEST(ProgressBar, ShowsTheShareDoneAndErasesItself) {
  std::ostringstream terminal;
  ProgressBar(terminal, {}).update(1, 4);
  EXPECT_THAT(terminal.str(), HasSubstr("25%  1 of 4"));
  EXPECT_THAT(terminal.str(), ::testing::EndsWith("\r\x1b[K"));
}

// By hand: B = 4, W = 3, total = 3 + (4/3) 4 = 25/3.
TEST(Estimates, RubinsTotalLeavesOutFailedReplicates) {
  const Problem problem{.outputs = {{"x", "", false}}};
  const Replicates ageing{.values = {{8, kMissing, 12, 10}}, .variances = {{2, 99, 3, 4}}};
  const Estimate row = estimates_of(problem, ageing)[0];
  EXPECT_DOUBLE_EQ(row.estimate, 10);
  EXPECT_DOUBLE_EQ(row.spread, 2);
  EXPECT_DOUBLE_EQ(row.se, std::sqrt(25.0 / 3));
}

// R: qt(0.975, 2) is 4.302653.
TEST(Estimates, AFewBootstrapsGiveAStudentInterval) {
  const Estimate row =
      estimates_of(Problem{.outputs = {{"x", "", false}}}, Replicates{.values = {{8, 12, 10}}})[0];
  EXPECT_NEAR(row.upper, 10 + 2 * 4.302653, 1e-5);
}

}  // namespace
}  // namespace gpufish::test
