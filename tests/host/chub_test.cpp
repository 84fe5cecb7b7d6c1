// The humpback chub data against the original ADMB program and a separate implementation.
#include <cmath>

#include "tests/support/workspace.hpp"

namespace gpufish::test {
namespace {

class Chub : public RealData {
 protected:
  static void expect_admb_case(const std::string& name, const std::string& options) {
    succeed("--model asmr3" + tables() + " " + options);
    const auto rows = where(read_rows(reference_file("reference/asmr_admb.csv")), {{"case", name}});
    ASSERT_GT(rows.size(), 50U);
    const std::string last_year = where(rows, {{"quantity", "adults"}}).back().at("index");
    for (const Row& row : rows) {
      const std::string& quantity = row.at("quantity");
      const std::string& index = row.at("index");
      const double expected = number(row.at("value"));
      if (quantity == "objective") {
        EXPECT_NEAR(number(recorded("objective")), expected, 1e-4) << name;
      } else if (quantity == "se_log_terminal") {
        EXPECT_NEAR(estimate("log_terminal", index, "se"), expected, 1e-3 * expected) << name << index;
      } else if (quantity.starts_with("se_log_")) {
        const std::string of = quantity.substr(7);
        EXPECT_NEAR(estimate(of, index, "se") / estimate(of, index), expected, 1e-3 * expected) << name << of << index;
      } else if (quantity == "capture_probability" && index == last_year && options.find("published") == std::string::npos) {
        // ADMB's figure counts its 999 stand-in fish, so put them and their catch back.
        const double caught = column(where(read_rows("out/residuals.csv"), {{"year", index}, {"age", "2"}}), "observed").at(0);
        const double older = estimate("abundance_age3", index);
        EXPECT_NEAR((estimate(quantity, index) * older + caught) / (older + 999), expected, 1e-5 * expected) << name;
      } else {
        EXPECT_NEAR(estimate(quantity, index), expected, 1e-5 * expected) << name << quantity << index;
      }
    }
  }
};

TEST_F(Chub, Asmr3MatchesAdmb) {
  expect_admb_case("asmr3", "--as-published");
  expect_admb_case("asmr3", "--backend reference");
}

TEST_F(Chub, VariantsOfAsmr3MatchAdmb) {
  expect_admb_case("asmr3_by_cohort", "--by-cohort");
  expect_admb_case("asmr3_negbin", "--likelihood negbin");
  expect_admb_case("asmr3_negbin_by_cohort", "--likelihood negbin --by-cohort");
  expect_admb_case("asmr3_negbin_as_published", "--likelihood negbin --as-published");
  expect_admb_case("asmr3_estimate_m", "--estimate-mortality");
}

TEST_F(Chub, EarlierLastYearsMatchAdmb) {
  for (int peel = 1; peel <= 5; ++peel) {
    expect_admb_case("asmr3_peel" + std::to_string(peel), "--as-published --last-year " + std::to_string(2009 - peel));
  }
}

TEST_F(Chub, RecordsGiveTheReferenceTablesExactly) {
  succeed("tabulate" + records());
  const auto filled = [](std::vector<Row> rows) {
    std::erase_if(rows, [](const Row& row) { return row.at("marks") == "0" && row.at("recaptures") == "0"; });
    return rows;
  };
  EXPECT_EQ(filled(read_rows("out/tables.csv")), filled(read_rows(reference_file("reference/asmr_tabulated.csv"))));
}

TEST_F(Chub, ReplicatesMatchTheReferenceWithinMonteCarloError) {
  const double error = std::sqrt(1.0 / 2000 + 1.0 / 4000);
  for (const std::string kind : {"ageing", "both"}) {
    succeed("--model asmr3 --replicates 4000 --resample " + kind + records());
    const auto rows = where(read_rows(reference_file("reference/asmr_replicates.csv")), {{"resample", kind}});
    ASSERT_EQ(rows.size(), 41U);
    for (const Row& row : rows) {
      const double sd = number(row.at("sd"));
      EXPECT_NEAR(estimate(row.at("quantity"), row.at("index"), "mean"), number(row.at("mean")), 4 * error * sd);
      EXPECT_NEAR(estimate(row.at("quantity"), row.at("index"), "spread"), sd, 4 * error * sd / std::sqrt(2.0));
    }
  }
}

}  // namespace
}  // namespace gpufish::test
