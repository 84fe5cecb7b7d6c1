// Chatham Strait sablefish, against the agency's model in ADMB and separately computed estimates.
#include <fmt/format.h>
#include "host/engine/base_fit.hpp"
#include "host/families/sablefish/problem.hpp"
#include "host/families/selection.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

std::string chatham_file(const std::string& name) {
  return reference_file("data/sablefish/" + name);
}

std::vector<Row> chatham_rows(const std::string& file, const Row& which) {
  return where(read_rows(reference_file("reference/sablefish_" + file + ".csv")), which);
}

// For a case such as "two_sex_compat".
std::string chatham_call(const std::string& name) {
  const std::string stem = chatham_file(name.substr(0, 7));
  return " --model sablefish --data " + stem + ".dat --control " + stem + ".ctl" +
         (name.ends_with("compat") ? " --as-published" : "");
}

class Chatham : public RealData, public ::testing::WithParamInterface<std::string> {
 protected:
  static bool is_compat() { return GetParam().ends_with("compat"); }
  static Values admb(const std::string& ending = {}, const std::string& file = "fit") {
    return values_of(chatham_rows(file, {{"case", GetParam() + ending}}));
  }
  static Problem problem(int last_year = 2015) {
    InputFiles inputs;
    const std::string stem = chatham_file(GetParam().substr(0, 7));
    return sablefish::make_problem(
        sablefish::read_data(inputs.read(stem + ".dat")).through(last_year),
        {sablefish::read_controls(inputs.read(stem + ".ctl")), is_compat()});
  }

  // ADMB's rates are roots only as nearly as it converged.
  static void expect_point(const Problem& model, const Values& expected) {
    const Values ours = values_at(model, point_of(model, expected));
    for (const auto& [label, value] : expected) {
      if (label.starts_with("se_") || label == "max_gradient") continue;
      const bool from_root = !is_compat() && (label.starts_with("F_spr") || label == "F50" ||
                                              label == "ABC" || label == "OFL" || label == "B40");
      EXPECT_NEAR(ours.at(label), value, (from_root ? 2e-6 : 1e-8) * std::abs(value) + 1e-8)
          << label;
    }
  }
};

TEST_P(Chatham, MatchesAdmbAtItsParameters) {
  expect_point(problem(), admb());
  expect_point(problem(), admb("_best"));
  expect_point(problem(2010), admb("_retro5", "retro"));
}

TEST_P(Chatham, ProjectsAsTheAgencyDoes) {
  Options options =
      options_from(is_compat() ? "model=sablefish as-published=true" : "model=sablefish");
  options.add({{"data"}, {chatham_file(GetParam().substr(0, 7) + ".dat")}});
  options.add({{"control"}, {chatham_file(GetParam().substr(0, 7) + ".ctl")}});
  InputFiles inputs;
  const Problem future = load_assessment(options, inputs)->projection({}, {15}).problem;
  const Values ours = values_at(future, point_of(future, admb()));
  const Values expected = admb({}, "projection");
  ASSERT_EQ(expected.size(), 60U);
  for (const auto& [label, value] : expected)
    EXPECT_NEAR(ours.at(label), value, 1e-7 * value) << label;
}

TEST_P(Chatham, MatchesAdmbAtItsStart) {
  const Problem model = problem();
  Values start{{"lq_fishery", -2.0}, {"lq_1", -2.0}, {"lq_2", -2.0}};
  for (int x = 30; x <= 70; x += 5) start["F_spr[" + std::to_string(x) + "]"] = 0.505;
  Values ours = values_at(model, point_of(model, start));
  const Values expected = admb("_start");
  // Without --as-published the rates are solved for, so they cost nothing.
  if (!is_compat()) ours["objective"] += ours["pen_spr"] = expected.at("pen_spr");
  for (const auto& [label, value] : expected)
    EXPECT_NEAR(ours.at(label), value, 1e-8 * std::abs(value)) << label;
}

TEST_P(Chatham, ReturnsToAdmbsOptimumWithItsStandardErrors) {
  const Problem model = problem();
  const Values expected = admb();
  FitJob job = cold_job(model);
  job.start.point = point_of(model, expected);
  for (double& value : job.start.point) value *= 1.001;
  const Fit fit = fit_once(model, {best_cpu_backend()}, job);
  EXPECT_NEAR(fit.objective, expected.at("objective"), 1e-6);
  int compared = 0;
  const std::vector<Quantity> quantities = model.quantities();
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    const std::string label = quantities[q].label();
    const bool is_root = !is_compat() && expected.contains("se_root_" + label);
    if (label == "ABC" || label == "F50" || label == "biomass[2015]") {
      EXPECT_NEAR(fit.values[q], expected.at(label), 1e-5 * fit.values[q]) << label;
    }
    const auto se = expected.find((is_root ? "se_root_" : "se_") + label);
    if (se == expected.end() || (!is_compat() && label.starts_with("F_spr"))) continue;
    EXPECT_NEAR(std::sqrt(fit.variances[q]), se->second, 1e-3 * se->second) << label;
    ++compared;
  }
  EXPECT_GT(compared, 200);
}

TEST_P(Chatham, OneStartIsCloseAndWarnsAndManyFindTheLowestMinimum) {
  const Outcome single = succeed("fit" + chatham_call(GetParam()));
  EXPECT_THAT(single.err, HasSubstr("--starts"));
  EXPECT_EQ(single.out.find("Corrections") == std::string::npos, is_compat());
  EXPECT_LT(number(recorded("objective")), admb().at("objective") + 2.0);
  EXPECT_NEAR(estimate("ABC", "") / admb().at("ABC"), 1.0, 0.005);
  succeed("fit --starts 64" + chatham_call(GetParam()));
  EXPECT_LT(number(recorded("objective")),
            admb(admb("_best").empty() ? "" : "_best").at("objective") + 1e-5);
}

TEST_P(Chatham, PeelsEndNearAdmbs) {
  succeed("retro --peels 3 --starts 8" + chatham_call(GetParam()));
  for (const std::string peel : {"1", "3"}) {
    const Values expected = admb("_retro" + peel, "retro");
    const Values ours =
        values_of(where(read_rows("out/retro_estimates.csv"), {{"peel", peel}}), "estimate");
    EXPECT_LT(column(where(read_rows("out/retro_fits.csv"), {{"peel", peel}}), "objective").at(0),
              expected.at("objective") + 2.0);
    const std::string last = "spawning_biomass[" + std::to_string(2015 - std::stoi(peel)) + "]";
    EXPECT_NEAR(ours.at(last) / expected.at(last), 1.0, 0.02) << peel;
  }
}

INSTANTIATE_TEST_SUITE_P(, Chatham,
                         ::testing::Values("two_sex_compat", "one_sex_compat", "two_sex_default",
                                           "one_sex_default"),
                         [](const auto& each) { return each.param; });

class ChathamSteps : public RealData {
 protected:
  // Starts at ADMB's estimates, since each minimum has its own residuals and covariance.
  static std::string from_admb(const std::string& name) {
    succeed("fit" + chatham_call(name));
    const Values admb = values_of(chatham_rows("fit", {{"case", name}}));
    std::string pin;
    for (const Row& row : read_rows("out/correlation.csv")) {
      const std::string& label = row.at("parameter");
      pin += fmt::format("# {}:\n{}\n", label, admb.at(label));
    }
    write("admb.pin", pin);
    return chatham_call(name) + " --pin admb.pin";
  }
};

TEST_F(ChathamSteps, ReweightingTakesTheAgencysRounds) {
  succeed("fit --reweight" + from_admb("two_sex_compat"));
  const auto rounds = where(read_rows("out/reweighting.csv"), {{"set", "fishery_m"}});
  ASSERT_EQ(rounds.size(), 6U);
  EXPECT_NEAR(number(rounds[0].at("limit")), 1.311547, 1e-6);
  for (const Row& round : rounds) {
    const Values admb =
        values_of(chatham_rows("sdnr", {{"case", "two_sex_compat_refit" + round.at("round")}}));
    EXPECT_NEAR(number(round.at("max_sdnr")) / admb.at("max_sdnr_fishery_m"), 1.0, 0.02);
    EXPECT_NEAR(number(round.at("ABC")) / admb.at("ABC"), 1.0, 0.005);
  }
  EXPECT_NEAR(number(rounds[5].at("total_n")), 974, 15);
}

TEST_F(ChathamSteps, DrawsFromTheCovarianceMatchTheAgencys) {
  for (const std::string name : {"two_sex_compat", "one_sex_compat"}) {
    succeed("fit --resample covariance --replicates 10000" + from_admb(name));
    for (const Row& row : chatham_rows("bootstrap", {{"case", name}})) {
      const std::string& quantity = row.at("quantity");
      if (!quantity.starts_with("pred_")) continue;
      const bool mean = quantity.ends_with("_mean");
      EXPECT_NEAR(estimate(quantity.substr(0, quantity.rfind('_')), row.at("index"),
                           mean ? "mean" : "spread") /
                      number(row.at("value")),
                  1.0, mean ? 0.02 : 0.1)
          << name << quantity << row.at("index");
    }
    EXPECT_GT(number(recorded("draws_discarded")), 0);
  }
}

TEST_F(ChathamSteps, PetersenEstimatesMatchTheReference) {
  for (const auto& [name, options] : {std::pair{"survey", "--estimator survey"},
                                      {"fishery_pooled", "--estimator fishery"},
                                      {"joint", "--estimator joint"},
                                      {"fishery_sexed_compat", "--as-published"}}) {
    succeed("--model petersen --data " + chatham_file("mr_tallies.csv") + " " + options);
    const auto rows = chatham_rows("petersen", {{"case", name}, {"source", "spec"}});
    ASSERT_EQ(rows.size(), 30U);
    for (const Row& row : rows) {
      const std::string& quantity = row.at("quantity");
      const double ours = quantity == "se" ? estimate("N", row.at("index"), "se")
                                           : estimate(quantity, row.at("index"));
      EXPECT_NEAR(ours / number(row.at("value")), 1.0, 1e-6) << name << quantity << row.at("index");
    }
  }
}

TEST_F(ChathamSteps, MarksAreScaledBySelectivity) {
  for (const std::string share : {"0.5", "0.63"}) {
    succeed("tabulate --model petersen --released-female " + share + " --release-lengths " +
            chatham_file("mr_release_lengths.csv") + " --selectivity-data " +
            chatham_file("two_sex.dat"));
    const auto rows = chatham_rows("petersen", {{"case", "scaled_pi_" + share}});
    ASSERT_EQ(rows.size(), 2U);
    for (const Row& row : rows)
      EXPECT_NEAR(column(read_rows("out/marks.csv"), row.at("quantity")).at(0),
                  number(row.at("value")), 1e-5);
  }
}

TEST_F(ChathamSteps, TheStatusQuoMatchesTheReference) {
  for (const std::string mode : {"default", "compat"}) {
    succeed("status-quo --female-share 0.64 --abundance 1698065.127 --data " +
            chatham_file("two_sex.dat") + " --selectivity-data " + chatham_file("one_sex.dat") +
            (mode == "compat" ? " --as-published" : ""));
    const auto rows =
        chatham_rows("status_quo", {{"case", "status_quo_" + mode}, {"source", "spec"}});
    ASSERT_EQ(rows.size(), 5U);
    for (const Row& row : rows)
      EXPECT_NEAR(estimate(row.at("quantity"), "2016") / number(row.at("value")), 1.0, 1e-8)
          << row.at("quantity");
  }
}

}  // namespace
}  // namespace gpufish::test
