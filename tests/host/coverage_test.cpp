#include "host/checks/coverage.hpp"

#include <fmt/format.h>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class QuotedCoverage : public Workspace {
 protected:
  static std::string measured(const Row& wanted) {
    const auto rows = where(read_rows(source_file("bench/results/coverage.csv")), wanted);
    return rows.empty() ? "" : rows[0].at("coverage_percent") + "%";
  }
};

TEST_F(QuotedCoverage, InADoubtIsWhatTheBenchmarkWrote) {
  for (const std::string kind : {"ageing", "bootstrap"}) {
    const std::string percent = measured({{"study", "asmr3"}, {"kind", kind}, {"index", "2009"}});
    EXPECT_THAT(succeed("--model asmr3 --replicates 4 --resample " + kind).out,
                HasSubstr("only " + percent + " of the time"));
  }
  EXPECT_EQ(measured_coverage("lsmr", "N150[2011]").size(), 4U);
  EXPECT_EQ(measured_coverage("growth", "linf[2007]").size(), 4U);
}

TEST_F(QuotedCoverage, InTheManualIsWhatTheBenchmarkWrote) {
  for (const auto& [study, quantity, index] : {std::array{"asmr3", "adults", "2009"},
                                               {"sca", "ssb", "2020"},
                                               {"sablefish", "ABC", ""},
                                               {"lsmr", "N150", "2011"},
                                               {"growth", "linf", "2007"}}) {
    std::string row = fmt::format("| `{}` | `{}` |", study, quantity);
    for (const char* kind :
         {"Hessian", "covariance", "parametric", "bootstrap", "ageing", "both"}) {
      const std::string percent =
          measured({{"study", study}, {"kind", kind}, {"quantity", quantity}, {"index", index}});
      row += percent.empty() ? " |" : " " + percent + " |";
    }
    EXPECT_THAT(read_file(source_file("docs/coverage.md")), HasSubstr(row));
  }
}

}  // namespace
}  // namespace gpufish::test
