// The integrated model, on fish that were simulated one by one.
#include <fmt/ranges.h>

#include <random>
#include <set>

#include "host/engine/base_fit.hpp"
#include "host/engine/equations.hpp"
#include "host/families/integrated/spreads.hpp"
#include "models/integrated/priors.hpp"
#include "tests/support/fish_study.hpp"

namespace gpufish::test {
namespace {

class Integrated : public FishStudy {
 protected:
  static Outcome fit(const std::string& options = {}) {
    return succeed(std::string("--model integrated") + kData + options);
  }
  static void expect_covered(const std::string& quantity, const std::string& index, double value) {
    EXPECT_NEAR(estimate(quantity, index), value, 3.0 * estimate(quantity, index, "se"))
        << quantity << " " << index;
  }
  static std::string write_covariate() {
    const std::vector<int> values{1, -1, 0, 2, -1, 1, 0, -2, 1, -1};  // whose sd is 1.247
    std::string table = "year,flow\n";
    for (int y = 0; y < 10; ++y) table += fmt::format("{},{}\n", 2001 + y, values[y]);
    write("flow.csv", table);
    return fmt::format(" --covariate={} ", fmt::join(values, ","));
  }
};

TEST_F(Integrated, FindsAdultsGrowthAndMortalityWithNoBiologyGiven) {
  simulate("--recruits 8000");
  EXPECT_THAT(fit().out, HasSubstr("Verdict: sound"));
  EXPECT_NEAR(error_of_adults(), 0.0, 0.04);
  for (int year = 2001; year <= 2010; ++year)
    expect_covered("adults", std::to_string(year), truth("adults_by_length", year));
  EXPECT_NEAR(estimate("linf", ""), 260, 8);
  EXPECT_NEAR(estimate("growth_k", ""), 0.45, 0.025);
  EXPECT_NEAR(estimate("mortality", ""), 0.35, 0.04);
  EXPECT_EQ(estimate("c_hat", ""), 1.0);
  EXPECT_EQ(estimate("marks_weight", ""), 1.0);
}

TEST_F(Integrated, FindsTheBiologyOfFishWithTheirOwnLinf) {
  succeed("simulate --simulator length --recruits 3000 --out sim");
  succeed("--model integrated --data sim/captures.csv --no-report");
  for (const auto& [name, value] :
       {std::pair{"linf", 400.0}, {"growth_k", 0.18}, {"mortality", 0.08}}) {
    EXPECT_NEAR(estimate(name, "") / value, 1.0, 0.07) << name;
    expect_covered(name, "", value);
  }
}

TEST_F(Integrated, AnAnchorCountsRecruitsAtTheFirstAge) {
  simulate("--recruits 8000");
  fit("--growth-t0=-0.2 --first-age 1");
  for (const int year : {2003, 2006, 2008})
    expect_covered("recruits", std::to_string(year), truth("recruits", year));
}

// A fish under 130 mm is of age 1.
TEST_F(Integrated, KnownAgesGiveT0) {
  simulate("--recruits 3000");
  edit_records([](Row& row) {
    row["age"] = number(row.at("length")) < 130 ? "1" : "";
    return true;
  });
  EXPECT_THAT(fit().out, HasSubstr("at which recruits are counted"));
  EXPECT_NEAR(estimate("growth_t0", ""), -0.2, 0.1);
}

TEST_F(Integrated, DifferencesInCatchabilityNeedTheirOption) {
  simulate("--recruits 12000 --capture-cv 0.5");
  EXPECT_THAT(fit().out, HasSubstr("Verdict: doubtful"));
  const double plain = error_of_adults();
  EXPECT_LT(plain, -0.1);
  fit("--capture-by year,size,fish");
  EXPECT_NEAR(error_of_adults(), 0.0, -plain / 2);
  expect_covered("capture_cv", "", 0.5);
}

TEST_F(Integrated, TagLossComesFromRetaggedFish) {
  for (const char* kind : {"scar", "old-tag"}) {
    simulate(std::string("--recruits 8000 --tag-loss 0.15 --retagged ") + kind);
    fit("--estimate-tag-loss");
    EXPECT_NEAR(estimate("tag_loss", ""), 0.15, 0.02) << kind;
    EXPECT_NEAR(error_of_adults(), 0.0, 0.05) << kind;
  }
}

TEST_F(Integrated, DoubtsTagLossThatNobodySaw) {
  simulate("--recruits 8000 --tag-loss 0.15");
  EXPECT_THAT(fit().out, HasSubstr("- tag_loss: tagged fish vanish faster"));
  EXPECT_GT(error_of_adults(), 0.15);
  EXPECT_THAT(fit("--tag-loss 0.15").out, HasSubstr("Verdict: sound"));
  EXPECT_NEAR(estimate("mortality", ""), 0.35, 0.04);
  EXPECT_NEAR(error_of_adults(), 0.0, 0.05);
  EXPECT_THAT(fit("--estimate-tag-loss").out,
              HasSubstr("- tag_loss: no fish is recorded as retagged"));
  expect_covered("tag_loss", "", 0.15);
}

TEST_F(Integrated, AllowsForDeathAfterHandling) {
  simulate("--recruits 8000 --handling-death 0.2");
  fit();
  EXPECT_GT(error_of_adults(), 0.1);
  fit("--handling-death 0.2");
  EXPECT_NEAR(error_of_adults(), 0.0, 0.05);
  fit("--estimate-handling-death");
  expect_covered("handling_death", "", 0.2);
}

// Slopes are for a standard deviation of the covariate.
TEST_F(Integrated, FindsACovariatesEffectOnEachRate) {
  const std::string covariate = write_covariate() + "--recruits 8000 --covariate-effect 0.3 ";
  simulate(covariate + "--covariate-on recruitment");
  fit("--covariates flow.csv --recruits-by flow --growth-t0=-0.2 --first-age 1");
  expect_covered("recruits_by_covariate", "flow", 0.3 * 1.247);
  simulate(covariate + "--covariate-on mortality");
  fit("--covariates flow.csv --survival-by size,flow");
  expect_covered("mortality_by_covariate", "flow", 0.3 * 1.269);  // over nine years
  simulate(covariate + "--capture 0.1");
  fit("--covariates flow.csv --capture-by year,size,flow");
  EXPECT_NEAR(estimate("capture_by_covariate", "flow"), 0.9 * 0.3 * 1.247, 0.06);  // 0.9 is 1 - p
}

TEST_F(Integrated, FollowsMortalityFromYearToYear) {
  simulate(write_covariate() + "--recruits 8000 --covariate-effect 0.3 --covariate-on mortality");
  fit("--survival-by size,year");
  expect_covered("mortality_by_year", "2004", 0.35 * std::exp(0.6));
  expect_covered("mortality_by_year", "2005", 0.35 * std::exp(-0.3));
  EXPECT_GT(estimate("mortality_by_year", "2004"), 1.7 * estimate("mortality_by_year", "2005"));
}

// With y = mean + deviation + a standard normal error, and the mean integrated out, the likelihood
// of an sd has a closed form. It includes the one further deviation of 0.1.
TEST_F(Integrated, TheLikeliestSdIsExactForALinearModel) {
  const std::array seen{2.0, -1.0, 4.0, 0.0, -3.0, -2.0};  // whose squares add up to 34
  BaseFit base{problem_of([&](Model& model) {
    const Real mean = model.parameter("mean", 1.0);
    for (int y = 0; y < 6; ++y) {
      const Real own = integrated::deviation(model, "any", std::to_string(y), 0.3);
      model.observe("seen", y, seen[y], Normal{mean + own, 1.0});
    }
    model.output({"same"}, mean);
  })};
  base.fit = fit_once(base.problem, {});
  const double v = square(integrated::likeliest_sds(base, {{"any_dev", 0.3}}).at("any_dev"));
  EXPECT_GT(v, 1.0);
  EXPECT_NEAR(5.0 / (1.0 + v) - 34.0 / square(1.0 + v) + 1.0 / v - 0.01 / square(v), 0.0, 1e-6);
}

TEST_F(Integrated, ASizeLimitIsNoFailedCohort) {
  simulate("--recruits 8000");
  std::set<std::string> tagged;
  edit_records([&](Row& row) {
    if (year_of(row) < 2006 || number(row.at("length")) >= 165) tagged.insert(row.at("tag"));
    return tagged.contains(row.at("tag"));
  });
  EXPECT_THAT(fit().out, HasSubstr("stop dead in 2006, 2007, 2008, 2009"));
  EXPECT_NEAR(error_of_adults(), 0.0, 0.08);
}

TEST_F(Integrated, DoubtsAChangeOfGear) {
  simulate("--recruits 8000");
  std::mt19937 random(1);
  edit_records([&](Row& row) {
    return year_of(row) < 2006 || number(row.at("length")) < 200 || random() % 3 == 0;
  });
  EXPECT_THAT(fit().out,
              HasSubstr("- selectivity: from about 2006, large fish are caught less readily"));
}

// Whole bands of length are thinned to a tenth, and which ones changes every year.
TEST_F(Integrated, DoubtsLengthsThatItsAgesCannotDescribe) {
  simulate("--recruits 8000");
  std::mt19937 random(1);
  edit_records([&](Row& row) {
    return (std::stoi(row.at("length")) / 25 + year_of(row)) % 3 != 0 || random() % 10 == 0;
  });
  EXPECT_THAT(fit().out, HasSubstr("- lengths: "));
}

TEST_F(Integrated, BridgesAYearWithoutSampling) {
  simulate("--recruits 8000 --capture 0.3,0.3,0.3,0.3,0,0.3,0.3,0.3,0.3,0.3");
  EXPECT_THAT(fit().err, HasSubstr("no fish were caught in 2005"));
  expect_covered("adults", "2005", truth("adults_by_length", 2005));
}

TEST_F(Integrated, IsNeverBelowTheFishKnownToBeAlive) {
  simulate("--recruits 200 --capture 0.95 --selectivity 1");
  fit();
  const std::vector<Row> records = read_rows("sim/captures.csv");
  for (int year = 2001; year <= 2010; ++year) {
    const auto caught = std::ranges::count_if(records, [&](const Row& row) {
      return year_of(row) == year && number(row.at("length")) >= 163;
    });
    EXPECT_GE(estimate("adults", std::to_string(year)), static_cast<double>(caught));
  }
  EXPECT_NEAR(error_of_adults(), 0.0, 0.03);
}

TEST_F(Integrated, RefusesWhatItCannotFit) {
  simulate("--recruits 500");
  const std::string model = "--model integrated --data sim/captures.csv ";
  expect_refusal(model + "--adult-length 900", {"sim/captures.csv", "no fish was marked at"});
  expect_refusal(model + "--capture-by flow", {"--capture-by", "flow"});
  expect_refusal(model + "--growth-t0 2 --first-age 1", {"--first-age", "above --growth-t0"});
  simulate("--recruits 8");
  expect_refusal(model, {"needs 15 fish that were measured again", "--model cjs"});
}

}  // namespace
}  // namespace gpufish::test
