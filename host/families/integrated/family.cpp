// The integrated model with the user's records, and its entry in the list of model families.
#include "host/families/family.hpp"

#include "host/families/fitted_design.hpp"
#include "host/families/integrated/asmr_settings.hpp"
#include "host/families/integrated/cautions.hpp"
#include "host/families/integrated/growth.hpp"
#include "host/families/integrated/pilot.hpp"
#include "host/families/integrated/problem.hpp"
#include "host/families/integrated/slots.hpp"
#include "host/families/integrated/tables.hpp"
#include "host/families/tagged_records.hpp"
#include "host/input/config.hpp"
#include "host/input/suited_rules.hpp"

namespace gpufish::integrated {
namespace {

const TextFile& records_file(Options& options, InputFiles& inputs) {
  if (!options.has("data")) return example_file("trout.csv");
  const TextFile& file = inputs.read(options.path("data"));
  if (!is_records(file))
    refuse_at(file.name, 1,
              "the integrated model needs capture records, and these look like tables");
  return file;
}

// How the user had the records read, as lines of a settings file.
std::string reading_settings(const Options& options) {
  std::vector<OptionSpec> kept = reading_options({});
  kept.insert(kept.end(), {{"first-year", "YEAR"}, {"last-year", "YEAR"}});
  return config_text(options, kept);
}

class IntegratedAssessment final : public Assessment {
 public:
  IntegratedAssessment(Options& options, InputFiles& inputs)
      : file_(records_file(options, inputs)),
        rules_(suited_rules(file_, options)),
        records_(file_, rules_),
        settings_(options, inputs),
        measurement_(measurement_error_of(records_.records(), rules_.min_length)),
        reading_(reading_settings(options)) {}

  int first_year() const override { return records_.first_year(); }
  int last_year() const override { return records_.last_year(); }
  bool has_records() const override { return true; }

  Problem problem(const Selection& selection, DataNotes& notes) const override {
    const Histories histories = records_.select(selection, notes, 0);
    const Data data = data_of(histories, notes);
    const Form form = settings_.form_for(data);
    add_cautions(histories, data, form, settings_, notes);
    return make_problem(data, form, selection.standard_errors);
  }

  BaseFit fit_base(const Selection& selection, Problem problem,
                   const std::function<Fit(Problem&)>& fit) const override {
    DataNotes told;
    const Data data = data_of(records_.select(selection, told, 0), told);
    Form form = settings_.form_for(data);
    BaseFit base = settled_fit(std::move(problem), data, form, fit);
    if (form.c_hat > 1.0 && !form.c_hat_is_given) {
      base.summary = fmt::format(
          "The recaptures have a c-hat of {:.2f}, and after the first fit their weight is divided "
          "by it\n",
          form.c_hat);
    }
    if (succeeded(base.fit.status))
      base.files.push_back(
          {"biology.toml", asmr_settings(base.fit.parameters, data, form, rules_) + reading_});
    return base;
  }

 private:
  Data data_of(const Histories& histories, DataNotes& notes) const {
    notes.tell("years begin in month {}", rules_.first_month);
    Data data = tables_of(histories, rules_.min_length, settings_, file_.name);
    set_slots(histories, data, notes);
    complete_pilot(histories, settings_, data, notes);
    add_increments(histories, data, notes);
    if (!measurement_) return data;
    data.knows_measurement_sd = true;
    data.pilot.measurement_sd = measurement_->sd;
    notes.tell("measurement error has an sd of {:.1f} mm, from {} pairs within 20 days",
               measurement_->sd, measurement_->pairs);
    return data;
  }

  const TextFile& file_;
  TaggingRules rules_;
  TaggedRecords records_;
  Settings settings_;
  std::optional<MeasurementError> measurement_;
  std::string reading_;
};

Captions captions() {
  return {{{"adults", "Adults", "Fish"},
           {"abundance", "Abundance", "Fish"},
           {"recruits", "Recruits", "Fish"},
           {"capture_probability", "Capture of the usual fish", "Probability"},
           {"selectivity", "Selectivity", "Relative to the usual fish", "Length (mm)"},
           {"mortality_at_length", "Mortality by length", "Per year", "Length (mm)"},
           {"mortality_by_year", "Mortality at Linf", "Per year"}},
          {{"marks", "New marks", "Fish", DataKind::kCounts, "length", "Length (mm)"},
           {"recaptures", "Recaptures", "Fish", DataKind::kCounts, "release_year",
            "Year of the last release"},
           {"growth", "Growth since marking", "mm", DataKind::kShares, "length",
            "Length at marking (mm)"}},
          {},
          {{"Trend, mortality and growth", {"depletion", "mortality", "linf", "growth_k"}}}};
}

}  // namespace

Family family() {
  return {.title = "Integrated model",
          .models = {"integrated"},
          .options = option_specs(),
          .trials = {"model=integrated"},
          .load = load_as<IntegratedAssessment>,
          .simulators = {kModelSimulator},
          .design = read_fitted_design,
          .captions = captions()};
}

}  // namespace gpufish::integrated
