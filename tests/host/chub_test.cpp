// The humpback chub data against the original ADMB program and a separate implementation.
#include <cmath>

#include "tests/support/points.hpp"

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
        EXPECT_NEAR(estimate("log_terminal", index, "se"), expected, 1e-3 * expected)
            << name << index;
      } else if (quantity.starts_with("se_log_")) {
        const std::string of = quantity.substr(7);
        EXPECT_NEAR(estimate(of, index, "se") / estimate(of, index), expected, 1e-3 * expected)
            << name << of << index;
      } else if (quantity == "capture_probability" && index == last_year &&
                 options.find("published") == std::string::npos) {
        // ADMB's figure counts its 999 stand-in fish, so put them and their catch back.
        const double caught =
            column(where(read_rows("out/residuals.csv"), {{"year", index}, {"age", "2"}}),
                   "observed")
                .at(0);
        const double older = estimate("abundance_age3", index);
        EXPECT_NEAR((estimate(quantity, index) * older + caught) / (older + 999), expected,
                    1e-5 * expected)
            << name;
      } else {
        EXPECT_NEAR(estimate(quantity, index), expected, 1e-5 * expected)
            << name << quantity << index;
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

TEST_F(Chub, Asmr1And2MatchAdmbAtItsParameters) {
  for (const std::string model : {"asmr1", "asmr2"}) {
    const Problem problem =
        load_problem("as-published=true model=" + model,
                     {{"data", reference_file("data/chub/asmr_1989_2009.dat")}});
    const Values admb = values_of(where(read_rows(reference_file("reference/asmr_admb.csv")),
                                        {{"case", model + "_as_published"}}));
    const Values ours = values_at(problem, point_of(problem, admb));
    ASSERT_GT(admb.size(), 50U);
    for (const auto& [label, expected] : admb) {
      EXPECT_NEAR(ours.at(label), expected, label == "objective" ? 1e-4 : 1e-5 * std::abs(expected))
          << model << label;
    }
  }
}

TEST_F(Chub, ManyStartsBeatAdmbOnAsmr1And2) {
  for (const auto& [model, known] : {std::pair{"asmr1", -152829.67765}, {"asmr2", -152862.0}}) {
    const Outcome outcome =
        run(std::string("--as-published --starts 1000 --model ") + model + tables());
    EXPECT_LE(number(recorded("objective")), known);
    EXPECT_THAT(outcome.err, HasSubstr("of 1000 starts reached the best"));
    EXPECT_GT(read_rows("out/optima.csv").size(), 5U);
    // Vulnerability is a knife edge, but abundance does not change along that ridge.
    EXPECT_NEAR(estimate("adults", "2009", "se"), 100, 30);
  }
}

TEST_F(Chub, RetrospectiveHasTheTermsOfAdmbsPeels) {
  succeed("retro --model asmr3" + tables());
  const auto admb =
      where(read_rows(reference_file("reference/asmr_admb.csv")), {{"quantity", "adults"}});
  double rho = 0.0;
  for (const Row& row : where(read_rows("out/retro_terms.csv"), {{"quantity", "adults"}})) {
    const auto adults = [&](const std::string& name) {
      return column(where(admb, {{"case", name}, {"index", row.at("year")}}), "value").at(0);
    };
    const double term = adults("asmr3_peel" + row.at("peel")) / adults("asmr3") - 1;
    EXPECT_NEAR(number(row.at("term")), term, 1e-6);
    rho += term / 5;
  }
  EXPECT_NEAR(number(recorded("mohns_rho")), rho, 1e-6);
  EXPECT_NEAR(rho, 0.001, 0.0005);
}

TEST_F(Chub, ScenariosGiveTheKnownTableUnderBothRules) {
  succeed("scenarios --scenario-rule both --config " + source_file("data/chub_scenarios.toml") +
          records());
  const auto rows = read_rows("out/scenarios.csv");
  using Values = std::vector<double>;
  EXPECT_EQ(column(rows, "marks"),
            (Values{26671, 22579, 22579, 24794, 24794, 24989, 24989, 25779, 25779}));
  EXPECT_EQ(column(rows, "recaptures"),
            (Values{13719, 11672, 13466, 12745, 13681, 12760, 13683, 12233, 13672}));
  EXPECT_THAT(column(rows, "estimate"),
              ::testing::Pointwise(::testing::DoubleNear(0.5),
                                   Values{8394, 7524, 6019, 7968, 7124, 8153, 7404, 8418, 7635}));
}

TEST_F(Chub, EarlierLastYearsMatchAdmb) {
  for (int peel = 1; peel <= 5; ++peel) {
    expect_admb_case("asmr3_peel" + std::to_string(peel),
                     "--as-published --last-year " + std::to_string(2009 - peel));
  }
}

TEST_F(Chub, RecordsGiveTheReferenceTablesExactly) {
  succeed("tabulate" + records());
  const auto filled = [](std::vector<Row> rows) {
    std::erase_if(
        rows, [](const Row& row) { return row.at("marks") == "0" && row.at("recaptures") == "0"; });
    return rows;
  };
  EXPECT_EQ(filled(read_rows("out/tables.csv")),
            filled(read_rows(reference_file("reference/asmr_tabulated.csv"))));
}

TEST_F(Chub, ReplicatesMatchTheReferenceWithinMonteCarloError) {
  const double error = std::sqrt(1.0 / 2000 + 1.0 / 4000);
  for (const std::string kind : {"ageing", "both"}) {
    succeed("--model asmr3 --replicates 4000 --resample " + kind + records());
    const auto rows =
        where(read_rows(reference_file("reference/asmr_replicates.csv")), {{"resample", kind}});
    ASSERT_EQ(rows.size(), 41U);
    for (const Row& row : rows) {
      const double sd = number(row.at("sd"));
      EXPECT_NEAR(estimate(row.at("quantity"), row.at("index"), "mean"), number(row.at("mean")),
                  4 * error * sd);
      EXPECT_NEAR(estimate(row.at("quantity"), row.at("index"), "spread"), sd,
                  4 * error * sd / std::sqrt(2.0));
    }
  }
}

// The figures are ADMB's.
TEST_F(Chub, TheOriginalProgramsOwnTablesFit) {
  EXPECT_THAT(succeed("--model asmr3 --data " + reference_file("data/chub/asmr_1989_2011.dat")).err,
              HasSubstr("110 recaptures in 13 years"));
  EXPECT_NEAR(estimate("adults", "1989"), 11318.2, 0.05);
  EXPECT_NEAR(estimate("adults", "2011"), 8929.75, 0.01);
}

}  // namespace
}  // namespace gpufish::test
