// The catch-at-age model on real assessments, against AMAK in ADMB.
#include "host/engine/base_fit.hpp"
#include "host/families/sca/problem.hpp"
#include "models/sca/equations.hpp"
#include "models/sca/references.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

struct Files {
  sca::Data data;
  sca::Controls controls;
};

// Peeled as the controls say.
Files read_files(const std::string& stem, int edition = 2022) {
  InputFiles inputs;
  std::vector<std::string> warnings;
  sca::Data data = sca::read_data(inputs.read(stem + ".dat"), warnings);
  data.edition = *std::ranges::find(sca::kEditions, edition, &sca::Edition::year);
  const sca::Controls controls = sca::read_controls(inputs.read(stem + ".ctl"), data, warnings);
  data = data.peeled(controls.peel);
  return {data, controls.peeled(controls.peel, data)};
}

class Amak : public RealData, public ::testing::WithParamInterface<std::string> {
 protected:
  static bool is_first_set() {
    return GetParam() == "atka" || GetParam() == "jm2007" || GetParam() == "jm2013";
  }
  static std::string stem() {
    const std::string first = GetParam() == "atka" ? "atka_mackerel" : "jack_mackerel";
    return reference_file("data/" + (is_first_set() ? first : "amak/" + GetParam()) + "/" +
                          GetParam());
  }
  static std::vector<Row> rows(const std::string& first_file, const std::string& other_file) {
    return where(
        read_rows(reference_file("reference/" + (is_first_set() ? first_file : other_file))),
        {{"case", GetParam()}});
  }

  // By our labels, with log f in place of f.
  static Values parameters(const std::string& field) {
    Values values;
    for (const Row& row : rows("sca_parameters.csv", "sca_more_parameters.csv")) {
      const std::string& name = row.at("parameter");
      const std::string& fleet = row.at("fleet");
      const bool has_both = !row.at("year").empty() && !row.at("age").empty();
      const std::string index = row.at("year") + (has_both ? ":" : "") + row.at("age");
      const double value = number(row.at(field));
      if (name == "f") {
        values[Quantity{"log_f" + fleet, index}.label()] = std::log(value);
      } else {
        values[(index.empty() ? Quantity{name, fleet} : Quantity{name + fleet, index}).label()] =
            value;
      }
    }
    return values;
  }

  static Values results() {
    Values values;
    for (const Row& row : rows("sca_results.csv", "sca_more.csv")) {
      const std::string& name = row.at("quantity");
      const Quantity quantity = name == "lag1_correlation"
                                    ? Quantity{name, row.at("fleet")}
                                    : Quantity{name + row.at("fleet"), row.at("year")};
      values[quantity.label()] = number(row.at("value"));
    }
    return values;
  }

  static int edition() { return is_first_set() ? 2022 : static_cast<int>(results().at("edition")); }
  static bool is_only_admbs(const std::string& label) {
    return label.starts_with("n_") || label.starts_with("probe_") ||
           label.starts_with("noise_free") || label == "max_gradient" || label == "edition";
  }
  // The quantity whose standard error this is, if it is one.
  static std::string error_of(std::string label) {
    const std::size_t at = label.find("_se");
    return at == std::string::npos ? "" : label.erase(at, 3);
  }
  static Problem problem() {
    return load_problem("model=sca edition=" + std::to_string(edition()),
                        {{"control", stem() + ".ctl"}});
  }
};

TEST_P(Amak, MatchesAdmbAtItsOptimum) {
  const Problem model = problem();
  const auto [data, controls] = read_files(stem(), edition());
  const Problem future = sca::make_projection(data, controls, {20}).problem;
  Values ours = values_at(model, point_of(model, parameters("value")));
  ours.merge(values_at(future, point_of(future, parameters("value"))));
  for (const auto& [label, expected] : results()) {
    if (is_only_admbs(label) || !error_of(label).empty()) continue;
    const bool is_root = label == "F35" || label == "F40" || label == "F50";
    // Years without a catch have no f here, which lowers the objective by 2.5e-7 each.
    const bool moved = label == "objective" || label == "catch" || label == "f_penalty";
    // AMAK finds the top of the yield by differences, which lose digits where it is this flat.
    const bool is_flat = GetParam() == "e_mean" && label.ends_with("msy");
    const double relative = label == "objective" ? 0.0 : (is_flat ? 1e-6 : 1e-7);
    EXPECT_NEAR(ours.at(label), expected,
                (is_root ? 1e-4 : relative) * std::abs(expected) + (moved ? 3e-6 : 1e-8))
        << label;
  }
  EXPECT_NEAR(ours.at("F_repl"), parameters("value").at("F_repl"), 1e-6);
}

// The search leaves out future recruits, F_repl and the f of empty years, so they are put back.
TEST_P(Amak, MatchesAdmbAtTheProbe) {
  auto [data, controls] = read_files(stem(), edition());
  for (int k = 0; k < data.fisheries; ++k) {
    for (sca::Observation& each : data.fleets[k].observations)
      each.value = std::max(each.value, 1e-100);
  }
  const Values probe = parameters("probe");
  Model model = Model::at(point_of(sca::make_problem(data, controls, false), probe), {});
  const sca::Stock stock = sca::equations(model, data, controls).stock;
  const double sigma_r =
      controls.sigma_r.estimated ? std::exp(probe.at("log_sigmaR")) : controls.sigma_r.value;
  for (const auto& [label, value] : probe) {
    if (label.starts_with("eps_future")) model.loss("rec_future") += 0.5 * square(value / sigma_r);
  }
  model.loss("replacement") =
      200 * square(log(stock.ssb.back() / sca::next_ssb(stock, probe.at("F_repl"))));

  const Values admb = results();
  const double objective = model.statement().objective().value();
  EXPECT_NEAR(objective, admb.at("probe_objective"), 1e-9 * objective);
  ASSERT_EQ(model.statement().parts.size(), 18U);
  for (const auto& [part, value] : model.statement().parts) {
    if (is_first_set() && part.name.starts_with("length")) continue;
    EXPECT_NEAR(value.value(), admb.at("probe_" + part.name), 1e-6) << part.name;
  }
}

TEST_P(Amak, FindsAdmbsOptimumAndStandardErrors) {
  succeed("--model sca --edition " + std::to_string(edition()) + " --control " + stem() +
          ".ctl --project 20 --future-recruits curve");
  const auto fitted = read_rows("out/estimates.csv");
  const Values ours = values_of(fitted, "estimate");
  const Values errors = values_of(fitted, "se");
  const Values admb = parameters("value");
  for (const Parameter& parameter : problem().parameters)
    EXPECT_NEAR(ours.at(parameter.label()), admb.at(parameter.label()), 1e-3) << parameter.label();
  EXPECT_NEAR(number(recorded("objective")), results().at("objective"), 1e-4);
  for (const auto& [label, expected] : results()) {
    if (is_only_admbs(label) || label == "objective") continue;
    if (error_of(label).empty()) {
      EXPECT_NEAR(ours.at(label), expected, 1e-3 * std::abs(expected) + 1e-4) << label;
    } else {
      EXPECT_NEAR(errors.at(error_of(label)), expected, 1e-3 * expected) << label;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(
    , Amak,
    ::testing::Values("jm2007", "jm2013", "atka", "atka20", "cod18", "e_downweight", "e_growth",
                      "e_logistic_blocks", "e_long_dome", "e_m_age", "e_m_year", "e_mean",
                      "e_power", "e_ricker", "e_ricker4", "ebs_pollock20", "hake23", "jm13_all",
                      "jm13_north", "perch19", "perch19_dome", "pollock22", "pollock22_long",
                      "pollock22_m_age", "pollock22_peel3", "sim_dome", "sim_logistic"),
    [](const auto& each) { return each.param; });

TEST_F(RealData, ThePenaltiesBiasARefitOfJackMackerelWithoutNoise) {
  const auto [data, controls] = read_files(reference_file("data/jack_mackerel/jm2007"));
  Problem problem = sca::make_problem(data, controls, false);
  const Machine machine{best_cpu_backend()};
  const Fit fit = fit_once(problem, machine);
  Model model = Model::at(fit.parameters, {});
  const sca::Fitted fitted = sca::equations(model, data, controls);
  for (const sca::FleetFit& fleet : fitted.fleets) {
    for (const auto& each : fleet.values)
      problem.data[each.observed.place] = each.predicted.value();
    for (const auto& each : fleet.compositions) {
      for (int a = 0; a < data.ages; ++a)
        problem.data[each.observed[a].place] = each.predicted[a].value();
    }
  }
  EXPECT_NEAR(fit_once(problem, machine, warm_job(problem, fit)).values[problem.main_quantity()],
              1901.73, 2.0);
}

}  // namespace
}  // namespace gpufish::test
