// The catch-at-age model with the user's files, and its entry in the list of model families.
#include "host/families/family.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "host/families/fitted_design.hpp"
#include "host/families/sca/editions.hpp"
#include "host/families/sca/layout.hpp"
#include "host/families/sca/par_file.hpp"
#include "host/families/sca/problem.hpp"
#include "host/families/sca/r_report.hpp"
#include "host/families/sca/stock_model.hpp"
#include "host/families/selection.hpp"
#include "host/input/tokens.hpp"
#include "host/platform/paths.hpp"

namespace gpufish::sca {
namespace {

class ScaAssessment final : public Assessment {
 public:
  ScaAssessment(Options& options, InputFiles& inputs) : keeps_cv_(options.flag("keep-cv")) {
    const bool own = options.has("control");
    if (!own && options.has("data")) options.refuse("control", "is needed with --model sca --data");
    const TextFile& controls = own ? inputs.read(options.path("control")) : example_file("sca.ctl");
    control_file_ = controls.silent();
    refuse_joint_model(controls);
    const TextFile* file = &example_file("sca.dat");
    if (options.has("data")) {
      file = &inputs.read(options.path("data"));
    } else if (own) {
      file = &TokenReader(controls).named_file("the data file's name", inputs);
      source_ = file->name;
    }
    data_ =
        read_data(*file, warnings_, options.has("as-published") && options.flag("as-published"));
    data_.keeps_both_sexes = options.has("both-sexes") && options.flag("both-sexes");
    // The example was made with the usual edition.
    const bool is_known = options.has("edition") || !own;
    data_.edition = choose_edition(options, controls, data_);
    controls_ = read_controls(controls, data_, warnings_);
    if (!is_known) rivals_ = rival_editions(data_, controls_);
    if (const TextFile* par = own ? authors_par(options, controls, inputs) : nullptr)
      identify_edition(*par, is_known);
    choose_effects(options);
    if (!own) return;
    const int late = data_.edition.year - data_.last_year;
    if (is_known && edition_source_.empty() && doubts_.empty() && (late == 0 || late == 1)) {
      warnings_.push_back(
          fmt::format("--edition {} names a version of AMAK, and not the assessment's year. "
                      "Assessments often used an "
                      "earlier one, which can change ssb by a third; the author's .par file, with "
                      "--pin, identifies it",
                      data_.edition.year));
    }
  }

  int first_year() const override { return data_.first_year; }
  int last_year() const override { return data_.last_year - controls_.peel; }

  Problem problem(const Selection& selection, DataNotes& notes) const override {
    const Data data = select(selection, notes);
    const Controls controls = controls_for(data);
    Problem problem = make_problem(data, controls, keeps_cv_, selection.freed);
    if (!rivals_.empty()) {
      notes.checks.emplace_back([=, rivals = rivals_](const Fit& fit, const Machine& machine) {
        return edition_doubt(data, controls, rivals, {problem, fit}, machine);
      });
    }
    return problem;
  }

  std::optional<OriginalStarts> original_starts(
      const ParFile& file, std::span<const Statement::Declared> declared) const override {
    return amak_starts(file, declared);
  }

  std::vector<OutputFile> original_files(const Selection& selection, const Fit& fit,
                                         const Machine& machine) const override {
    if (controls_.has_effects()) return {};
    DataNotes unused;
    const Data data = select(selection, unused);
    return {r_report(data, controls_for(data), selection.freed, fit, machine)};
  }

  ProjectionSupport projection_support() const override { return {"", data_.first_age > 0}; }

  Projection projection(const Selection& selection, const ProjectionPlan& plan) const override {
    DataNotes unused;
    const Data data = select(selection, unused);
    return make_projection(data, controls_for(data), plan);
  }

  std::unique_ptr<StockModel> stock_model(const Selection& selection) const override {
    DataNotes unused;
    return make_stock_model(select(selection, unused), controls_, data_.last_year, control_file_);
  }

  // Every age's M changes in proportion.
  std::unique_ptr<Assessment> with_biology(const TrueBiology& truth) const override {
    auto other = std::make_unique<ScaAssessment>(*this);
    Controls& controls = other->controls_;
    other->rivals_.clear();
    if (truth.mortality) {
      for (double& m : controls.mortality_by_age.values)
        m *= *truth.mortality / controls.mortality.value;
      controls.mortality = {*truth.mortality, controls.mortality.cv};
    }
    if (truth.steepness) {
      controls.steepness = {*truth.steepness};
      if (controls.curve == Curve::kMean) controls.curve = Curve::kBevertonHolt;
    }
    return other;
  }

  std::vector<OutputFile> tabulate(const Selection& selection, DataNotes& notes) const override {
    return {{"sca.dat", data_text(select(selection, notes))}};
  }

  DataWriter writer(const Selection& selection, DataNotes& notes) const override {
    const Data data = select(selection, notes);
    if (controls_.peel > 0)
      notes.warn("simulated files are already peeled; fit them with a peel of 0");
    return
        [data](const std::vector<double>& values) { return data_text(with_values(data, values)); };
  }

 private:
  void choose_effects(Options& options) {
    const std::set<std::string> random = read_random(options, {"recruits", "selectivity"});
    controls_.random_recruits = random.contains("recruits");
    controls_.random_selectivity = random.contains("selectivity");
    bool walks = false;
    for (int i = 0; i < data_.fleet_count(); ++i) walks = walks || controls_.walks(i);
    if (controls_.random_selectivity && !walks)
      options.refuse(
          "random",
          "selectivity needs years in which an estimated selectivity changes, and {} gives none",
          controls_.file);
    if (controls_.random_recruits && data_.first_age == 0 && controls_.curve != Curve::kMean)
      options.refuse("random",
                     "recruits need a first age above 0, since they come from earlier spawners");
  }

  // That of --pin, or else the one that AMAK leaves beside its control file.
  static const TextFile* authors_par(Options& options, const TextFile& controls,
                                     InputFiles& inputs) {
    if (options.has("pin")) return &inputs.read(options.path("pin"));
    const std::string usual = path_beside(controls.name, "amak.par");
    return std::filesystem::is_regular_file(path_named(usual)) ? &inputs.read(usual) : nullptr;
  }

  void identify_edition(const TextFile& par, bool is_named) {
    const Data data = data_.peeled(controls_.peel);
    const auto [objective, editions] = editions_of(par, data, controls_for(data));
    if (!objective) return;
    if (editions.empty()) {
      return warnings_.push_back(
          fmt::format("{}: no edition has its objective, {:g}, at its parameters, so it is of "
                      "other data, controls or equations",
                      par.name, *objective));
    }
    if (is_named && editions[0].year != data_.edition.year) {
      const std::string message = fmt::format(
          "{} belongs to edition {}, which has its objective of {:g} at its parameters, and not to "
          "edition {}. "
          "An edition is a version of the program, and not the assessment's year",
          par.name, editions[0].year, *objective, data_.edition.year);
      warnings_.push_back(message);
      return doubts_.push_back({"edition", message});
    }
    data_.edition = editions[0];
    if (!is_named) rivals_.assign(editions.begin() + 1, editions.end());
    edition_source_ = fmt::format(" (it has the objective of {})", par.name);
  }

  Controls controls_for(const Data& part) const {
    return controls_.peeled(data_.last_year - part.last_year, part);
  }

  Data select(const Selection& selection, DataNotes& notes) const {
    Data data = data_.peeled(data_.last_year - selection.last_year.value_or(last_year()));
    notes.warnings.insert(notes.warnings.end(), warnings_.begin(), warnings_.end());
    notes.source = source_;
    notes.tell("{}-{}, ages {}-{}+; fisheries: {}; indices: {}", data.first_year, data.last_year,
               data.first_age, data.first_age + data.ages - 1, data.fisheries, data.indices());
    notes.tell("AMAK edition {}{}", data.edition.year,
               rivals_.empty() || !edition_source_.empty() ? edition_source_
                                                           : " (assumed; --edition names one)");
    notes.lines.emplace_back(
        data.halves_maturity()
            ? "ssb counts females: maturity was halved, since it passes 0.9; --both-sexes keeps it "
              "whole"
            : "ssb counts all mature fish as the file gives them: maturity was not halved");
    notes.doubts.insert(notes.doubts.end(), doubts_.begin(), doubts_.end());
    return data;
  }

  bool keeps_cv_;
  std::string source_;
  std::vector<std::string> warnings_;
  std::vector<Doubt> doubts_;
  std::string edition_source_;  // if a .par file has shown it
  Data data_;
  Controls controls_;
  TextFile control_file_;
  std::vector<Edition> rivals_;  // others that the files fit, if none was named
};

Captions captions() {
  return {
      {{"ssb", "Spawning biomass", "Biomass (in the units of the catch)", "Year", {"Bmsy", "B0"}},
       {"recruits", "Recruits", "Fish (catch units over weight units)"},
       {"F", "Fishing mortality", "Rate per year", "Year", {"Fmsy", "F40"}},
       {"selectivity_*", "Selectivity in the last year", "Selectivity", "Age (years)"}},
      {{"catch", "Catch", "Biomass (in the data's units)"},
       index_caption("index", "Index", "Index (in the data's units)"),
       {"age_fishery", "Ages in the catch", "Share of the sample", DataKind::kShares},
       {"age_index", "Ages in the index", "Share of the sample", DataKind::kShares},
       {"length_fishery", "Lengths in the catch", "Share of the sample", DataKind::kShares,
        "length", "Length (in the data's units)"},
       {"length_index", "Lengths in the index", "Share of the sample", DataKind::kShares, "length",
        "Length (in the data's units)"}},
      {{"ssb", "Bmsy", "F", "Fmsy"}, {"ssb", "B100", "F", "F40"}},
      {{"Reference points",
        {"depletion", "B0", "B100", "Bmsy", "MSY", "Fmsy", "F35", "F40", "F50", "F_repl"}},
       {"Parts of the objective",
        {"catch", "index", "age_*", "length_fishery", "length_index", "sel_fishery", "sel_index",
         "sel_norm", "rec_*", "r0_link", "f_penalty", "prior_*"}}}};
}

}  // namespace

Family family() {
  return {.title = "Catch at age",
          .models = {"sca"},
          .options = {{"keep-cv", "", "A simulated index keeps its CV, not its standard error",
                       kFitting},
                      {"edition", "YEAR",
                       "AMAK's version, not the assessment's year: 2019, 2020, 2021, 2022 or 2024 "
                       "[from a .par file; 2022; long control file 2024]",
                       kReadingStocks},
                      {"both-sexes", "", "Never halve maturity, so that ssb counts both sexes",
                       kReadingStocks}},
          .trials = {"model=sca"},
          .load = load_as<ScaAssessment>,
          .simulators = {kModelSimulator},
          .design = read_fitted_design,
          .captions = captions()};
}

}  // namespace gpufish::sca
