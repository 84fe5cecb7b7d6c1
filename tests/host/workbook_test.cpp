// Workbooks and packed files.
#include "host/input/cells.hpp"
#include "host/input/files.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class Workbooks : public Workspace {
 protected:
  static Outcome tabulate(const std::string& name, const std::string& options = {}) {
    return succeed("tabulate --data " + case_file(name) + " " + options);
  }
};

TEST_F(Workbooks, GiveTheirRecordsWhateverElseTheyHold) {
  EXPECT_THAT(tabulate("workbook-sheets/captures.csv.gz").out, HasSubstr("1 marks and 1 recap"));
  for (const std::string name :
       {"notes_first", "chart_first", "unused_formula", "merged", "format31"}) {
    const Outcome outcome = tabulate("workbook-sheets/" + name + ".xlsx");
    EXPECT_THAT(outcome.out, HasSubstr("2 marks and 2 recaptures, 2001-2002")) << name;
  }
}

TEST_F(Workbooks, NameTheSheetsThatAreNotRead) {
  const Outcome first = tabulate("workbook-sheets/two_sheets.xlsx");
  EXPECT_THAT(first.err, HasSubstr("only the sheet '2001-2002' is read, and not '2003-2004' (with "
                                   "the same header); --sheet"));
  const Outcome second = tabulate("workbook-sheets/two_sheets.xlsx", "--sheet 2003-2004");
  EXPECT_THAT(second.out, HasSubstr("recaptures, 2003-2004"));
  EXPECT_THAT(second.err, Not(HasSubstr("sheet '")));
}

TEST_F(Workbooks, ShowTagsAsTheSpreadsheetDoes) {
  for (const std::string name : {"zeropad", "cr"})
    EXPECT_THAT(tabulate("tag-spellings/" + name + ".xlsx").out, HasSubstr("2 marks and 2 recap"));
  EXPECT_EQ(unescaped("a_x000D__x0041__x00e9__x20AC__x005F_x0041__xZZZZ_"), "a Aé€_x0041__xZZZZ_");
}

TEST_F(Workbooks, PackedFilesMayBeJoinedButNotCut) {
  const std::string packed = read_file(case_file("workbook-sheets/captures.csv.gz"));
  write("cut.gz", packed.substr(0, packed.size() - 5));
  expect_refusal("tabulate --data cut.gz", {"cut.gz", "cut short"});
  EXPECT_EQ(text_file("twice", packed + packed).text,
            text_file("once", packed).text + text_file("once", packed).text);
}

TEST_F(Workbooks, AKeyMayBeAPivotTable) {
  const auto estimates = [](const std::string& key) {
    succeed("--model asmr3 --replicates 4 --key " + key);
    return read_file("out/estimates.csv");
  };
  write("full.csv", "length,age2,age3,age4\n150,8,2,0\n200,0,5,5\n");
  write(
      "pivot.csv",
      "length,2,3,4,Grand Total,remarks\n150,8,2,NA,10,few\n200,,5,5,10,\nGrand Total,8,7,5,20,\n");
  const std::string expected = estimates("full.csv");
  EXPECT_EQ(estimates(case_file("key-blank-cells/key.csv")), expected);
  EXPECT_EQ(estimates("pivot.csv"), expected);
  EXPECT_THAT(recorded("warnings"), HasSubstr("not used: 'Grand Total', 'remarks'"));
}

}  // namespace
}  // namespace gpufish::test
