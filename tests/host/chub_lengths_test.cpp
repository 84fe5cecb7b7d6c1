// LSMR and the growth model on the humpback chub data, against the original ADMB programs.
#include <regex>

#include "host/families/growth/matrices.hpp"
#include "host/families/lsmr/assessment.hpp"
#include "host/input/size_transitions.hpp"
#include "models/lsmr/growth.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/points.hpp"

namespace gpufish::test {
namespace {

std::string chub_file(const std::string& name) { return reference_file("data/chub/" + name); }

class ChubLengths : public RealData {
 protected:
  using Edit = std::function<void(lsmr::Controls&)>;

  static std::string files(const std::string& run) {
    return "--model lsmr --data " + chub_file("lsmr_annual.dat") + " --transitions " +
           chub_file("lsmr_size_transitions.dat") + " --control " +
           chub_file("lsmr_" + run + ".ctl");
  }

  static std::vector<Row> admb_rows(const std::string& name) {
    const auto fits = where(read_rows(reference_file("reference/lsmr_fits.csv")), {{"case", name}});
    return fits.empty()
               ? where(read_rows(reference_file("reference/lsmr_points.csv")), {{"case", name}})
               : fits;
  }

  // With ADMB's log_tau as our tau.
  static Values admb_values(const std::string& name) {
    Values admb = values_of(admb_rows(name));
    for (const std::string gear : {"[1]", "[2]"})
      admb["tau" + gear] = 1.01 + std::exp(admb.at("log_tau" + gear));
    admb.erase("max_gradient");
    return admb;
  }

  struct Loaded {
    Loaded(const std::string& run, bool as_published, const Edit& edit) {
      Options options = options_from(as_published ? "as-published=true" : "");
      options.add({{"data"}, {chub_file("lsmr_annual.dat")}});
      options.add({{"control"}, {chub_file("lsmr_" + run + ".ctl")}});
      options.add({{"transitions"}, {chub_file("lsmr_size_transitions.dat")}});
      InputFiles inputs;
      const lsmr::LsmrAssessment assessment(options, inputs);
      DataNotes notes;
      tables = assessment.count({}, notes).tables;
      settings = assessment.settings();
      if (edit) edit(settings.controls);
      problem = lsmr::make_problem(tables, settings);
    }

    // With the rows of the growth matrix and the residuals that the reference has.
    Values values(const std::vector<double>& point) const {
      Values ours = values_at(problem, point);
      ours["n_active"] = static_cast<double>(point.size());
      Model model = Model::at(point, {});
      const lsmr::Transitions growth(tables, settings,
                                     lsmr::declare_parameters(model, tables, settings));
      const auto moves = [&](int from, int to) {
        Vector fish(45);
        fish[from] = 1.0;
        return growth.grow(0, fish)[to].value();
      };
      write("residuals.csv", problem.residuals(point).csv());
      const auto rows = where(read_rows("residuals.csv"), {{"gear", "2"}, {"year", "2001"}});
      for (int j = 0; j < 45; ++j) {
        const std::string index = "[" + std::to_string(j + 1) + "]";
        ours["Chat" + index] = number(rows.at(j).at("predicted"));
        ours["Rhat" + index] = number(rows.at(45 + j).at("predicted"));
        ours["Mhat" + index] = number(rows.at(90 + j).at("predicted"));
        if (settings.as_published) ours["resid_C" + index] = number(rows.at(j).at("residual"));
        if (settings.controls.growth == lsmr::Growth::kGiven) continue;
        ours["P_row6" + index] = moves(5, j);
        ours["P_row31" + index] = moves(30, j);
      }
      return ours;
    }

    lsmr::Tables tables;
    lsmr::Settings settings;
    Problem problem;
  };

  static void expect_values(const Values& ours, const Values& admb) {
    const std::regex component("(nll_|pen_|prior).*");
    for (const auto& [label, expected] : admb) {
      if (label.starts_with("true_") || (label.starts_with("resid_") && !ours.contains(label)))
        continue;
      const bool tight = label == "objective" || label[0] == 'N';
      const double tolerance = (tight ? 1e-9 : 1e-7) * std::abs(expected) +
                               (std::regex_match(label, component) ? 1e-5 : 1e-9);
      ASSERT_TRUE(ours.contains(label)) << label;
      EXPECT_NEAR(ours.at(label), expected, tolerance) << label;
    }
  }

  static void expect_point(const std::string& name, bool as_published, const Edit& edit = {}) {
    SCOPED_TRACE(name);
    const Loaded model(name.substr(0, 4), as_published, edit);
    const Values admb = admb_values(name);
    expect_values(model.values(point_of(model.problem, admb)), admb);
  }

  static void expect_fit(const std::string& name, const std::string& options) {
    SCOPED_TRACE(name + options);
    succeed(files(name) + options);
    const auto fitted = read_rows("out/estimates.csv");
    const Values ours = values_of(fitted, "estimate");
    const Values errors = values_of(fitted, "se");
    const Values admb = values_of(admb_rows(name));
    EXPECT_NEAR(number(recorded("objective")), admb.at("objective"), 1e-3);
    const std::regex abundance("(N|recruits).*");
    const std::regex parameter("(theta|log_|sel[12]|[a-z]+_dev).*");
    for (const auto& [label, expected] : admb) {
      const bool counts_fish = std::regex_match(label, abundance);
      if (!counts_fish && !std::regex_match(label, parameter)) continue;
      EXPECT_NEAR(ours.at(label), expected, counts_fish ? 1e-4 * expected : 1e-3) << label;
    }
    const Values admb_errors = values_of(admb_rows(name), "se");
    ASSERT_GT(admb_errors.size(), 100U);
    for (const auto& [label, expected] : admb_errors)
      EXPECT_NEAR(errors.at(label), expected, 0.01 * expected) << label;
  }

  static std::vector<Row> growth_rows(const std::string& name) {
    return where(read_rows(reference_file("reference/growth_fit.csv")), {{"case", name}});
  }
};

TEST_F(ChubLengths, LsmrMatchesAdmbAtEachOfItsVectors) {
  const auto growth = [](lsmr::Growth option) {
    return [option](lsmr::Controls& controls) { controls.growth = option; };
  };
  for (const bool as_published : {false, true}) {
    for (const char* name : {"run2", "run4", "run1_best", "run4_start"})
      expect_point(name, as_published);
    expect_point("run4_period", as_published,
                 [](auto& controls) { controls.gears[1].curve = lsmr::Curve::kSplineByPeriod; });
    expect_point("run4_squares", as_published, [](auto& controls) { controls.tau_phase = -5; });
  }
  expect_point("run1", true);
  expect_point("run2_growth0", true, growth(lsmr::Growth::kEstimated));
  expect_point("run2_growth0_default", false, growth(lsmr::Growth::kEstimated));
  expect_point("run1_growth1", true, growth(lsmr::Growth::kYearlyLinf));
  expect_point("run4_linear", true, [](auto& controls) {
    controls.gears[0].curve = controls.gears[1].curve = lsmr::Curve::kLinear;
  });
}

TEST_F(ChubLengths, LsmrMatchesAdmbOnDataWithoutNoise) {
  Loaded model("sim_exact", true, {});
  const Values admb = admb_values("sim_exact");
  Model starts = Model::at({}, {});
  lsmr::Parameters par = lsmr::declare_parameters(starts, model.tables, model.settings);
  for (int i = 0; i < 45; ++i)
    par.init_dev[i] = admb.at("true_init_dev[" + std::to_string(i + 1) + "]");
  for (int i = 0; i < 22; ++i)
    par.rec_dev[i] = admb.at("true_rec_dev[" + std::to_string(1990 + i) + "]");
  const lsmr::Stock truth = lsmr::project_stock(model.tables, model.settings, par);
  for (int t = 0; t < 23; ++t) {
    const double fish = (sum(truth.unmarked.row(t)) + sum(truth.marked.row(t))).value();
    EXPECT_NEAR(fish, admb.at("true_N_all[" + std::to_string(1989 + t) + "]"), 1e-9 * fish);
  }
  model.tables = model.tables.with_data(gpufish::values_of(truth.expected), false,
                                        model.settings.controls.tagged_above);
  model.problem = lsmr::make_problem(model.tables, model.settings);
  expect_values(model.values(point_of(model.problem, admb)), admb);
}

TEST_F(ChubLengths, LsmrFindsAdmbsOptimaAndStandardErrors) {
  expect_fit("run2", "");
  expect_fit("run2", " --as-published");
  expect_fit("run4", "");
}

TEST_F(ChubLengths, ManyStartsLeaveTheFalseMinimumOfRun1) {
  succeed(files("run1") + " --starts 32");
  EXPECT_NEAR(number(recorded("objective")), 13627.167112, 1e-3);
  EXPECT_NEAR(estimate("N150", "2011"), 3276, 1);
}

TEST_F(ChubLengths, RecordsLeadToAStepwiseFitWithDefaultControls) {
  succeed("--model lsmr" + records());
  EXPECT_EQ(recorded("status"), "\"converged\"");
}

TEST_F(ChubLengths, GrowthMatchesAdmb) {
  Values admb = values_of(growth_rows("optimum"));
  const Problem problem =
      load_problem("model=growth", {{"data", chub_file("growth_increments.dat")}});
  const Values at = values_at(problem, point_of(problem, admb));
  EXPECT_EQ(problem.parameters.size(), admb.extract("n_active").mapped());
  admb.erase("max_gradient");
  for (const auto& [label, expected] : admb)
    EXPECT_NEAR(at.at(label), expected, 1e-10 * std::abs(expected) + 1e-8) << label;

  succeed("--model growth --data " + chub_file("growth_increments.dat"));
  EXPECT_NEAR(number(recorded("objective")), 21202.872511, 1e-4);
  const auto fitted = read_rows("out/estimates.csv");
  const Values ours = values_of(fitted, "estimate");
  for (const Parameter& parameter : problem.parameters)
    EXPECT_NEAR(ours.at(parameter.label()), admb.at(parameter.label()), 1e-4) << parameter.label();
  const Values errors = values_of(fitted, "se");
  for (const auto& [label, expected] : values_of(growth_rows("optimum"), "se"))
    EXPECT_NEAR(errors.at(label), expected, 0.01 * expected) << label;
}

TEST_F(ChubLengths, ArchivedDrawsGiveTheArchivedMatrix) {
  std::vector<growth::Traits> draws;
  for (const Row& row : read_rows(reference_file("reference/growth_draws_2005.csv")))
    draws.push_back({number(row.at("linf")), number(row.at("k")), number(row.at("phi"))});
  std::vector<double> expected(45UL * 45);
  for (const Row& row : read_rows(reference_file("reference/growth_matrix_2005.csv")))
    expected[45 * (std::stoi(row.at("from")) - 1) + std::stoi(row.at("to")) - 1] =
        number(row.at("value"));
  for (const auto& [as_published, tolerance] : {std::pair{true, 1e-9}, {false, 0.06}}) {
    EXPECT_THAT(growth::mean_transitions(draws, growth::class_errors(1000, 45, 1, as_published),
                                         kChubClasses),
                ::testing::Pointwise(::testing::DoubleNear(tolerance), expected));
  }
}

TEST_F(ChubLengths, TheGrowthPosteriorMatchesTheArchivedDraws) {
  succeed("mcmc --model growth --chains 8 --iterations 250 --data " +
          chub_file("growth_increments.dat"));
  const Values archived = values_of(growth_rows("posterior"));
  for (const std::string trait : {"linf", "k", "phi"}) {
    for (int year = 1990; year <= 2010; ++year) {
      const auto label = [&](const char* ending) {
        return Quantity{trait + ending, std::to_string(year)}.label();
      };
      EXPECT_NEAR(estimate(trait, std::to_string(year)), archived.at(label("_median")),
                  0.3 * archived.at(label("_sd")))
          << label("");
    }
  }
}

}  // namespace
}  // namespace gpufish::test
