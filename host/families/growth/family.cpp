// The growth model with the user's files, and its entry in the list of model families.
#include "host/families/family.hpp"

#include "host/families/fitted_design.hpp"
#include "host/families/growth/problem.hpp"
#include "host/families/growth/source.hpp"
#include "host/families/transition_table.hpp"
#include "host/input/limits.hpp"
#include "host/input/tokens.hpp"

namespace gpufish::growth {
namespace {

Settings read_settings(Options& options, const Source& source) {
  Settings settings{.classes = read_classes(options, kChubClasses, 2, limits::kFittedClasses),
                    .as_published = options.flag("as-published"),
                    .any_liberty = source.takes_any_liberty()};
  settings.estimates_measuring = settings.any_liberty && !options.has("measurement-variance");
  if (!settings.estimates_measuring) {
    settings.measurement_variance =
        options.number("measurement-variance", settings.measurement_variance, above(0, 1e6));
  }
  const bool yearly = !settings.any_liberty || supports_yearly_curves(source.all());
  settings.one_curve =
      options.choice("curves", yearly ? "yearly" : "one", {"one", "yearly"}) == "one";
  if (!settings.one_curve && source.all().years[0] == kNoYear)
    options.refuse("curves", "yearly needs the dates of release");
  return settings;
}

bool is_by_recapture(const TextFile& file) {
  return is_records(file) &&
         find_header(file.text, record_landmarks(*file.reading)).landmarks >= 2 &&
         has_a_row_a_recapture(file, open_records(file));
}

// Its years are those of release.
// --data may be the original program's run file, which names the increments.
const TextFile& data_file(Options& options, InputFiles& inputs) {
  if (!options.has("data")) return example_file("growth.dat");
  const TextFile& file = inputs.read(options.path("data"));
  return names_files(file, 1) ? TokenReader(file).named_file("the data file", inputs) : file;
}

class GrowthAssessment final : public Assessment {
 public:
  GrowthAssessment(Options& options, InputFiles& inputs)
      : source_(data_file(options, inputs), options), settings_(read_settings(options, source_)) {}

  int first_year() const override { return source_.all().years.front(); }
  int last_year() const override { return source_.all().years.back(); }
  bool has_records() const override { return source_.has_records(); }
  std::vector<Resample> resamplings() const override {
    return {Resample::kCovariance, Resample::kParametric, Resample::kBootstrap};
  }
  CoverageTable coverage() const override {
    if (settings_.one_curve) return {};
    return {measured_coverage("growth", "linf[2007]"), "linf of a year with few fish",
            "Use --resample covariance, or gpufit mcmc"};
  }
  Problem problem(const Selection& selection, DataNotes& notes) const override {
    const Increments increments = source_.select(selection, notes);
    if (settings_.any_liberty) {
      notes.mention(1, settings_.one_curve ? "curve for them all" : "curve a year");
      notes.tell(
          "The curve predicts growth from length. If fish differ in their own Linf, its linf is "
          "above their mean and its k below");
    }
    return make_problem(increments, settings_);
  }
  std::vector<OutputFile> tabulate(const Selection& selection, DataNotes& notes) const override {
    return {increment_file(source_.select(selection, notes))};
  }

  std::vector<OutputFile> posterior_files(
      const Selection& selection, std::uint64_t seed,
      const std::vector<std::vector<double>>& draws) const override {
    DataNotes unused;
    const std::vector<int> years = source_.select(selection, unused).years;
    if (years[0] == kNoYear) return {};
    const SizeTransitions transitions = posterior_transitions(years, settings_, seed, draws);
    return {{"size_transitions.dat", size_transitions_text(transitions)},
            csv_file(kTransitionTable, transition_table(transitions))};
  }

  DataWriter writer(const Selection& selection, DataNotes& notes) const override {
    return [real = source_.select(selection, notes)](const std::vector<double>& data) {
      Increments drawn = real;
      for (int i = 0; i < std::ssize(drawn.records); ++i) {
        Increment& record = drawn.records[i];
        record.growth = data[i];
        record.recapture_length =
            std::round(record.release_length + record.growth * record.days / kDaysPerYear);
      }
      return increment_file(drawn).content;
    };
  }

 private:
  Source source_;
  Settings settings_;
};

Captions captions() {
  return {
      {{"linf", "Asymptotic length", "Length (mm)"}, {"k", "Growth coefficient", "Rate per year"}},
      {{"*", "Growth", "Growth (mm a year)", DataKind::kRecords, "length_mm",
        "Length at release (mm)"}},
      {},
      {{"The curve for all years", {"linf", "k", "mean_linf"}}}};
}

}  // namespace

Family family() {
  return {
      .title = "Growth",
      .models = {"growth"},
      .options = {{"measurement-variance", "X",
                   "Of an increment, in mm^2 [88.6; any-liberty estimates it]", kFitting},
                  {"growth-form", "next-year|any-liberty",
                   "Which pairs of captures count [by the file's layout]", kReading},
                  {"curves", "one|yearly",
                   "A curve for all fish, or for each year of release [by the data]", kFitting}},
      .trials = {"model=growth resample=parametric", "model=growth resample=bootstrap",
                 "model=growth growth-form=any-liberty curves=one resample=parametric"},
      .claims = is_by_recapture,
      .load = load_as<GrowthAssessment>,
      .simulators = {kModelSimulator},
      .design = read_fitted_design,
      .captions = captions()};
}

}  // namespace gpufish::growth
