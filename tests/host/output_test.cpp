#include <sstream>

#include "host/cli/progress.hpp"
#include "host/output/table.hpp"
#include "host/report/sheet.hpp"
#include "models/core/number.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

TEST(CsvTable, KeepsTextAsText) {
  Table table({"a"});
  table.row("=1+1", "@x", "say \"hi\", twice", -1.5, kMissing, 3);
  EXPECT_EQ(table.csv(), "a\n'=1+1,'@x,\"say \"\"hi\"\", twice\",-1.5,NA,3\n");
}

TEST(TypedTable, KeepsItsColumnsAsValues) {
  Table table({"year", "fish", "fleet"});
  table.row(2001, 1.0 / 3.0, "=a,b");
  table.row(2002, kMissing, "007");
  EXPECT_EQ(table.rows(), 2);
  EXPECT_EQ(table.find("year")->type, Table::Type::kInteger);
  EXPECT_EQ(table.find("fish")->type, Table::Type::kNumber);
  EXPECT_EQ(table.find("fish")->numbers[0], 1.0 / 3.0);
  EXPECT_EQ(table.find("fleet")->type, Table::Type::kText);
  EXPECT_THAT(table.find("fleet")->texts, ::testing::ElementsAre("=a,b", "007"));
  EXPECT_EQ(table.find("age"), nullptr);
  EXPECT_EQ(table.csv(), "year,fish,fleet\n2001,0.333333333333,\"'=a,b\"\n2002,NA,007\n");
}

// A shard keeps only the CSV.
TEST(TypedTable, ReadsAlikeFromItsValuesAndFromItsFile) {
  const std::vector<std::string> names{"", "\"", "\"a\"\"b\"", "=1", "x,\ny", "-3", "'q", "NA"};
  Table table({"name, or code", "value"});
  for (const std::string& name : names) table.row(name, std::exp(30.0 - 9 * table.rows()));
  for (const OutputFile& file : {csv_file("t", table), OutputFile{"t", table.csv()}}) {
    const std::vector files{file};
    const report::Sheet sheet(files, "t");
    ASSERT_EQ(sheet.rows().size(), names.size());
    for (const int row : sheet.rows()) EXPECT_EQ(sheet.text(row, "name, or code"), names[row]);
    EXPECT_EQ(sheet.number(3, "value"), 20.0855369232);
    EXPECT_EQ(sheet.number(5, "name, or code"), -3.0);
    EXPECT_TRUE(std::isnan(sheet.number(0, "name, or code")));
  }
}

TEST(ProgressBar, ShowsTheShareDoneAndErasesItself) {
  std::ostringstream terminal;
  ProgressBar(terminal, {}).update(1, 4);
  EXPECT_THAT(terminal.str(), HasSubstr("25%  1 of 4"));
  EXPECT_THAT(terminal.str(), ::testing::EndsWith("\r\x1b[K"));
}

}  // namespace
}  // namespace gpufish::test
