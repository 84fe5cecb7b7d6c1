#include <sstream>

#include "host/cli/progress.hpp"
#include "host/output/table.hpp"
#include "models/core/number.hpp"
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

}  // namespace
}  // namespace gpufish::test
