// The Petersen estimator with the user's files, and its entry in the list of model families.
#include "host/families/family.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/families/fitted_design.hpp"
#include "host/families/petersen/marks.hpp"
#include "host/families/petersen/problem.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish::petersen {
namespace {

class PetersenAssessment final : public Assessment {
 public:
  PetersenAssessment(Options& options, InputFiles& inputs)
      : file_(options.has("data") ? inputs.read(options.path("data"))
                                  : example_file("petersen.csv")),
        experiments_(read_tallies(file_)),
        estimator_(options.choice("estimator", "fishery", {"survey", "fishery", "joint"})),
        has_landings_(estimator_ != "survey" && options.has("landings")),
        scaled_(read_scaled_marks(options, inputs)) {
    if (estimator_ != "fishery")
      settings_.estimator = estimator_ == "survey" ? Estimator::kSurvey : Estimator::kJoint;
    settings_.as_published = options.flag("as-published");
    settings_.by_sex = options.flag("by-sex") || settings_.as_published;
    settings_.pooled =
        options.flag("pooled") || (estimator_ == "fishery" && !has_landings_ && !settings_.by_sex);
    settings_.daily_mortality = options.number("natural-mortality", 0.1, {0, 5}) / 365.0;
    if (has_landings_) read_landings(inputs.read(options.path("landings")), experiments_);
    settle_marks();
  }

  int first_year() const override { return experiments_.front().year; }
  int last_year() const override { return experiments_.back().year; }
  std::vector<Resample> resamplings() const override {
    return {Resample::kParametric, Resample::kBootstrap};
  }

  Problem problem(const Selection& selection, DataNotes& notes) const override {
    std::vector<Strata> years = select(selection, notes);
    std::vector<std::string> empty;
    for (const Strata& strata : years) {
      if (!strata.has_recaptures()) empty.push_back(std::to_string(strata.year));
    }
    const std::string cause = fmt::format(
        "there are no recaptures in {}, so abundance has no upper limit", listed(empty));
    if (empty.size() == years.size())
      refuse_at(file_.name, std::ranges::find(experiments_, years[0].year, &Experiment::year)->line,
                "{}", cause);
    if (!empty.empty()) notes.warnings.push_back(cause + " then, and is NA");
    return make_problem(std::move(years), settings_);
  }

  std::vector<OutputFile> tabulate(const Selection& selection, DataNotes& notes) const override {
    Table periods({"year", "period", "day", "catch", "examined", "recaptured", "lost", "target"});
    for (const Strata& strata : select(selection, notes)) {
      int number = 0;
      for (const Sample& x : strata.periods)
        periods.row(strata.year, ++number, x.day, x.caught, x.examined, x.recaptured, x.lost,
                    recapture_target(strata.available));
    }
    std::vector<OutputFile> files{csv_file("periods.csv", std::move(periods))};
    Table marks({"year", "measured", "M0_f", "M0_m"});
    for (const auto& [year, x] : scaled_) marks.row(year, x.measured, x.by_sex[0], x.by_sex[1]);
    if (!scaled_.empty()) files.push_back(csv_file("marks.csv", std::move(marks)));
    return files;
  }

  DataWriter writer(const Selection& selection, DataNotes& notes) const override {
    return [years = select(selection, notes), all = experiments_, settings = settings_,
            landed = has_landings_](const std::vector<double>& data) {
      const bool joint = settings.estimator == Estimator::kJoint;
      if (landed || (joint && settings.pooled))
        throw InputError(
            "simulated periods cannot be written as tallies, unless each is a survey or a fishery");
      std::vector<Experiment> drawn;
      auto recaptured = data.begin();
      for (const Strata& strata : years) {
        Experiment& each =
            drawn.emplace_back(*std::ranges::find(all, strata.year, &Experiment::year));
        if (!strata.has_recaptures()) continue;
        if (each.survey && settings.estimator != Estimator::kFishery)
          each.survey->recaptured = *recaptured++;
        if (each.fishery && settings.estimator != Estimator::kSurvey)
          each.fishery->recaptured = *recaptured++;
      }
      return tallies_csv(drawn);
    };
  }

 private:
  void settle_marks() {
    std::vector<std::string> unscaled;
    std::vector<std::string> stand_ins;
    for (Experiment& each : experiments_) {
      const auto found = scaled_.find(each.year);
      if (found != scaled_.end()) {
        if (found->second.measured != each.released) {
          warnings_.push_back(
              fmt::format("{} fish were released in {}, but the {} with lengths are what count",
                          each.released, each.year, found->second.measured));
        }
        each.released = found->second.total();
        each.marked_female = found->second.by_sex[0] / each.released;
      } else if (!scaled_.empty()) {
        unscaled.push_back(std::to_string(each.year));
      }
      if (!settings_.by_sex || !std::isnan(each.marked_female) || !each.survey) continue;
      each.marked_female = each.survey->female;
      stand_ins.push_back(std::to_string(each.year));
    }
    if (!unscaled.empty())
      warnings_.push_back("for want of lengths, marks are not scaled in " + listed(unscaled));
    if (!stand_ins.empty())
      warnings_.push_back("survey_female stands in for marked_female in " + listed(stand_ins));
  }

  std::vector<Strata> select(const Selection& selection, DataNotes& notes) const {
    std::vector<Strata> years;
    std::vector<std::string> lacking;
    for (const Experiment& each : experiments_) {
      if (each.year > selection.last_year.value_or(last_year())) continue;
      if (auto strata = stratify(each, settings_, file_.name)) {
        years.push_back(std::move(*strata));
      } else {
        lacking.push_back(std::to_string(each.year));
      }
    }
    if (years.empty()) {
      refuse_at(file_.name, 1,
                "no year has the day, examined and recaptured columns that the {} estimator needs",
                estimator_);
    }
    notes.warnings = warnings_;
    if (!lacking.empty())
      notes.warn("the {} estimator lacks its samples in {}", estimator_, listed(lacking));
    notes.lines = {fmt::format("the {} estimator, {}, {}", estimator_,
                               settings_.pooled ? "pooled" : "by period",
                               settings_.by_sex ? "by sex" : "without sexes")};
    return years;
  }

  const TextFile& file_;
  std::vector<Experiment> experiments_;
  std::string estimator_;
  bool has_landings_;
  std::map<int, ScaledMarks> scaled_;
  Settings settings_;
  std::vector<std::string> warnings_;
};

Captions captions() {
  return {
      {{"N", "Abundance", "Fish"}},
      {{"recaptures", "Recaptures", "Fish", DataKind::kCounts, "day", "Day of the experiment"}}};
}

}  // namespace

Family family() {
  return {
      .title = "Petersen",
      .models = {"petersen"},
      .options = {{"estimator", "NAME", "survey, fishery or joint [fishery]", kReading},
                  {"landings", "FILE", "The fishery by landing, to be grouped in periods",
                   kReading},
                  {"pooled", "", "Take all periods as one", kReading},
                  {"by-sex", "", "Follow females and males apart", kReading},
                  {"release-lengths", "FILE", "Lengths at release, to scale the marks", kReading},
                  {"released-female", "P", "The female share of those fish [0.5]", kReading},
                  {"female-growth", "LINF,K,T0,...", "In cm [84.89,0.08805,-8.712]", kReading},
                  {"male-growth", "LINF,K,T0,...", "In cm [69.09,0.1244,-8.713]", kReading}},
      .trials = {"model=petersen estimator=joint by-sex=true"},
      .load = load_as<PetersenAssessment>,
      .simulators = {kModelSimulator},
      .design = read_fitted_design,
      .captions = captions()};
}

}  // namespace gpufish::petersen
