// The sablefish model with the user's files, and its entry in the list of model families.
#include "host/families/family.hpp"

#include <fmt/format.h>

#include "host/engine/equations.hpp"
#include "host/families/fitted_design.hpp"
#include "host/families/sablefish/reweighting.hpp"
#include "host/families/sablefish/status_quo.hpp"
#include "host/families/sablefish/stock_model.hpp"
#include "host/families/selection.hpp"
#include "host/input/error.hpp"
#include "host/input/tokens.hpp"
#include "models/sablefish/equations.hpp"

namespace gpufish::sablefish {
namespace {

struct DataAndControls {
  const TextFile& data;
  const TextFile& controls;
};

// --data may be the agency's run file, which names both. --control wins over it.
DataAndControls find_files(Options& options, InputFiles& inputs) {
  const TextFile* controls =
      options.has("control") ? &inputs.read(options.path("control")) : nullptr;
  if (!options.has("data")) {
    return {example_file("sablefish.dat"),
            controls != nullptr ? *controls : example_file("sablefish.ctl")};
  }
  const TextFile* data = &inputs.read(options.path("data"));
  // A third name, for the results, is of no use here.
  if (names_files(*data, 2) || names_files(*data, 3)) {
    TokenReader in(*data);
    data = &in.named_file("the data file", inputs);
    if (controls == nullptr) controls = &in.named_file("the control file", inputs);
  }
  if (controls == nullptr) options.refuse("control", "is needed with --model sablefish --data");
  return {*data, *controls};
}

class SablefishAssessment final : public Assessment {
 public:
  SablefishAssessment(Options& options, InputFiles& inputs) {
    const auto [data, controls] = find_files(options, inputs);
    if (options.has("data") && data.name != name_of_path(options.path("data")))
      notes_.source = data.name;
    settings_ = {read_controls(controls), options.flag("as-published"), options.flag("reweight")};
    settings_.random_recruits = !read_random(options, {"recruits"}).empty();
    controls_text_ = controls.text;
    const int sexes = settings_.controls.sexes;
    data_ = read_data(data, sexes);
    if (data_.sexes != sexes) {
      constexpr std::array kVariants{"", "one-sex", "two-sex"};
      refuse_at(controls.name, settings_.controls.sexes_line,
                "these controls are for the {} variant, but {} is a {} data file", kVariants[sexes],
                data_.file, kVariants[data_.sexes]);
    }
    replace_series(kMrFishery, "mr-fishery", options, inputs);
    replace_series(kMrSurvey, "mr-survey", options, inputs);
    for (int series = 0; series < kSeries; ++series) {
      for (const Observation& each : data_.series[series]) {
        if (each.value >= 0.0) continue;
        notes_.warn(
            "{}: {} has values below zero, which are fitted; there is no code for a missing one",
            data_.file, kSeriesNames[series]);
      }
    }
  }

  int first_year() const override { return data_.first_year; }
  int last_year() const override { return data_.last_year; }

  Problem problem(const Selection& selection, DataNotes& notes) const override {
    return make_problem(select(selection, notes), settings_for(selection));
  }

  BaseFit fit_base(const Selection& selection, Problem problem,
                   const std::function<Fit(Problem&)>& fit) const override {
    if (!settings_.reweights) return Assessment::fit_base(selection, std::move(problem), fit);
    DataNotes unused;
    return fit_reweighted(select(selection, unused), settings_for(selection), std::move(problem),
                          fit);
  }

  // The agency's draws from the covariance do not centre the deviations of F.
  std::optional<Problem> problem_for(Resample kind, const Selection& selection) const override {
    if (!settings_.as_published || kind != Resample::kCovariance) return {};
    DataNotes unused;
    return make_problem(select(selection, unused), settings_for(selection), false);
  }

  ProjectionSupport projection_support() const override { return {}; }

  Projection projection(const Selection& selection, const ProjectionPlan& plan) const override {
    DataNotes unused;
    const Data data = select(selection, unused);
    Projection projection{problem_of([data, settings = settings_, plan](Model& model) {
                            projection_equations(model, data, settings, plan);
                          }),
                          {"ABC", "OFL"}};
    if (data.sexes == 2) {
      projection.warnings.emplace_back(
          "on known truths, the two-sex model's fits have been about 1% too high, so the lower "
          "limits of the first five years may be too; gpufit manage allows for that");
    }
    return projection;
  }

  std::unique_ptr<StockModel> stock_model(const Selection& selection) const override {
    DataNotes unused;
    return make_stock_model(select(selection, unused), settings_, controls_text_);
  }

  // It is the females' M, and the males' changes in proportion.
  std::unique_ptr<Assessment> with_biology(const TrueBiology& truth) const override {
    auto other = std::make_unique<SablefishAssessment>(*this);
    const double usual = settings_.controls.mortality[0];
    for (double& m : other->settings_.controls.mortality)
      m *= truth.mortality.value_or(usual) / usual;
    return other;
  }

  std::vector<OutputFile> tabulate(const Selection& selection, DataNotes& notes) const override {
    return {{"sablefish.dat", data_text(select(selection, notes))}};
  }

  DataWriter writer(const Selection& selection, DataNotes& notes) const override {
    return [data = select(selection, notes)](const std::vector<double>& values) {
      return data_text(with_values(data, values));
    };
  }

 private:
  Settings settings_for(const Selection& selection) const {
    Settings settings = settings_;
    settings.freed = selection.freed;
    return settings;
  }

  void replace_series(Series series, std::string_view option, Options& options,
                      InputFiles& inputs) {
    if (!options.has(option)) return;
    const TextFile& file = inputs.read(options.path(option));
    std::vector<Observation>& values = data_.series[series] = read_abundances(file);
    notes_.tell("{} from {}", kSeriesNames[series], file.name);
    notes_.mention(std::erase_if(values,
                                 [&](const Observation& each) {
                                   return each.year < first_year() || each.year > last_year();
                                 }),
                   "of its years are outside the model's");
  }

  Data select(const Selection& selection, DataNotes& notes) const {
    Data data = data_.through(selection.last_year.value_or(last_year()));
    if (data.years() <= 2 * data.first_age) {
      refuse_at(data.file, 0, "mean recruitment leaves out {} years at each end, so {}-{} has none",
                data.first_age, data.first_year, data.last_year);
    }
    notes = notes_;
    notes.lines.insert(notes.lines.begin(),
                       fmt::format("{}, {}-{}, ages {}-{}+",
                                   data.sexes == 1 ? "one sex" : "two sexes", data.first_year,
                                   data.last_year, data.first_age, data.first_age + data.ages - 1));
    return data;
  }

  Settings settings_;
  std::string controls_text_;
  Data data_;
  DataNotes notes_;
};

Captions captions() {
  return {{{"spawning_biomass", "Spawning biomass", "Tonnes", "Year", {"B40"}},
           {"recruits", "Recruits", "Thousands of fish"},
           {"abundance", "Abundance", "Thousands of fish"},
           {"F", "Fishing mortality", "Rate per year", "Year", {"F50"}},
           {"F_f", "Fishing mortality of females", "Rate per year", "Year", {"F50"}},
           {"F_m", "Fishing mortality of males", "Rate per year"},
           {"selectivity*", "Selectivity of the fishery", "Share selected", "Age (years)"}},
          {{"catch*", "Catch", "Tonnes"},
           index_caption("mr_*", "Mark-recapture", "Fish"),
           index_caption("cpue_*", "Catch rate", "CPUE (in the data's units)"),
           {"age_*", "Ages", "Share of the sample", DataKind::kShares}},
          {{"spawning_biomass", "B40", "F", "F50"}, {"spawning_biomass", "B40", "F_f", "F50"}},
          {{"Advice and reference points", {"ABC", "OFL", "F50", "B40"}},
           {"Parts of the objective", {"nll_*", "pen_*"}}}};
}

}  // namespace

Family family() {
  constexpr std::string_view kAlsoStatusQuo =
      "fit retro profile mcmc sweep simulate tabulate status-quo";
  return {.title = "Sablefish",
          .models = {"sablefish"},
          .options =
              {{"reweight", "", "Refit with new sample sizes until every SDNR is below its limit",
                "fit retro profile mcmc"},
               {"mr-fishery", "FILE", "Fishery estimates, from --model petersen",
                "fit retro profile mcmc sweep simulate tabulate status-quo manage"},
               {"mr-survey", "FILE", "Survey estimates, likewise", kReadingStocks},
               {"selectivity-data", "FILE", "A sablefish data file to take selectivity from",
                kAlsoStatusQuo},
               {"female-share", "P", "Of the catch", "status-quo"},
               {"abundance", "N", "Exploitable fish [the latest fishery estimate]", "status-quo"},
               {"previous-f", "X", "Last year's rate of fishing [F50]", "status-quo"},
               {"natural-mortality", "X", "For petersen and the status quo [0.1]", kAlsoStatusQuo},
               {"youngest-age", "N", "The youngest that counts [4]", "status-quo"}},
          .trials = {"model=sablefish", "model=sablefish as-published=true"},
          .load = load_as<SablefishAssessment>,
          .simulators = {kModelSimulator},
          .design = read_fitted_design,
          .captions = captions(),
          .calculations = {{"status-quo", "The sablefish catch limit without a fitted model",
                            status_quo}},
          .borrowers = {"petersen"}};
}

}  // namespace gpufish::sablefish
