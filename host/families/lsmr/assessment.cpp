#include "host/families/lsmr/assessment.hpp"

#include <fmt/format.h>

#include "host/checks/goodness_of_fit.hpp"
#include "host/families/chosen_captures.hpp"
#include "host/families/lsmr/data_file.hpp"
#include "host/families/lsmr/predictions.hpp"
#include "host/input/limits.hpp"

namespace gpufish::lsmr {
namespace {

void check_transitions(const SizeTransitions& given, const Tables& tables) {
  const auto describe = [](const LengthClasses& classes) {
    return fmt::format("{} classes of {:g} mm from {:g} mm", classes.count,
                       kMmPerCm * classes.width, kMmPerCm * classes.first_edge);
  };
  if (describe(given.classes) != describe(tables.classes))
    refuse_at(given.file, given.edges_line, "there are {}, but the data have {}",
              describe(given.classes), describe(tables.classes));
  const int last = given.first_year + given.years - 1;
  if (last < tables.first_year || given.first_year > tables.last_year()) {
    refuse_at(given.file, given.years_line,
              "the years {}-{} are all outside those of the data, {}-{}", given.first_year, last,
              tables.first_year, tables.last_year());
  }
}

// Returns the recaptures that count.
double describe_tables(const Tables& tables, DataNotes& notes) {
  Counts totals{};
  std::vector<std::string> without_effort;
  for (int visit = 0; visit < std::ssize(tables.effort); ++visit) {
    Counts sums{};
    for (int i = 0; i < 3 * tables.classes.count; ++i)
      sums[i % 3] += tables.counts[visit * tables.classes.count + i / 3][i % 3];
    for (int series = 0; series < 3 && tables.effort[visit] > 0.0; ++series)
      totals[series] += sums[series];
    if (tables.effort[visit] > 0.0 || sums == Counts{}) continue;
    without_effort.push_back(fmt::format("gear {} in {}",
                                         printable(tables.gear_names[visit / tables.steps()]),
                                         tables.time_of(visit % tables.steps())));
  }
  if (!without_effort.empty())
    notes.warnings.push_back("counts with no effort are not fitted: " + listed(without_effort));
  notes.totals = {
      {"marks", totals[kMarks]}, {"recaptures", totals[kRecaptures]}, {"catch", totals[kCatch]}};
  notes.tell("{:.0f} captures, with {:.0f} marks and {:.0f} recaptures, {}-{}; gears: {}",
             totals[kCatch], totals[kMarks], totals[kRecaptures], tables.first_year,
             tables.last_year(), printable(listed(tables.gear_names)));
  return totals[kRecaptures];
}

void check_histories(const Histories& histories, const Tables& tables, DataNotes& notes) {
  std::ranges::copy(goodness_of_fit_doubts(goodness_of_fit(histories)),
                    std::back_inserter(notes.doubts));
  // Totals are of the year's start, when a fish tagged in a later step may have been smaller.
  const int years_tagged = tables.steps_per_year > 1 ? 1 : 0;
  for (const auto& [name, total] :
       {std::pair{"N_all", kAll}, {"N100", kFrom100}, {"N150", kFrom150}, {"N220", kFrom220}}) {
    int first = 0;
    while (first < tables.classes.count && !counts_in(total, tables.classes.edge(first))) ++first;
    if (first == tables.classes.count) continue;
    add_known_alive(
        name, tables.first_year,
        count_known_alive(histories, years_tagged, kMmPerCm * tables.classes.edge(first)),
        notes.known_alive);
  }
}

}  // namespace

Files read_files(Options& options, InputFiles& inputs) {
  const auto named = [&](std::string_view option) {
    return options.has(option) ? &inputs.read(options.path(option)) : nullptr;
  };
  Files files{named("data"), named("control")};
  const TextFile* transitions = named("transitions");
  if (files.data != nullptr && is_run_file(*files.data)) {
    TokenReader in(*files.data);
    files.data = &in.named_file("the data file", inputs);
    // An option wins over the run file.
    for (const TextFile** file : {&files.controls, &transitions}) {
      if (*file == nullptr) {
        *file = &in.named_file("a file name", inputs);
      } else {
        in.word("a file name");
      }
    }
  }
  if (transitions == nullptr) return files;
  files.transitions = read_size_transitions(*transitions);
  files.unconverged_transitions = transitions->text.starts_with(kUnconvergedMark);
  return files;
}

// Without those that are always there.
std::vector<int> read_size_thresholds(const Tables& tables, Options& options) {
  std::vector<int> thresholds;
  const double last_edge = tables.classes.edge(tables.classes.count - 1);
  for (const double mm : options.numbers("size-thresholds", {}, {1, limits::kLengthMm})) {
    if (mm != std::floor(mm)) options.refuse("size-thresholds", "must be whole numbers of mm");
    if (!reaches(last_edge, mm / kMmPerCm))
      options.refuse("size-thresholds", "{} mm is past the last class, which begins at {:g} mm", mm,
                     kMmPerCm * last_edge);
    const int whole = static_cast<int>(mm);
    if (std::ranges::count(kTotalNames, fmt::format("N{}", whole)) +
            std::ranges::count(thresholds, whole) ==
        0)
      thresholds.push_back(whole);
  }
  return thresholds;
}

Settings settings_for(const Tables& tables, const Files& files, bool stepwise, Options& options) {
  Settings settings{
      files.controls != nullptr
          ? read_controls(*files.controls, tables.gears())
          : default_controls(tables, files.transitions ? Growth::kGiven : Growth::kEstimated),
      files.transitions.value_or(SizeTransitions{}), stepwise, options.flag("as-published"),
      read_size_thresholds(tables, options)};
  if (settings.controls.growth != Growth::kGiven) return settings;
  if (!files.transitions)
    throw InputError(settings.controls.growth_place +
                     ": growth option 2 needs size transitions; give --transitions");
  check_transitions(settings.transitions, tables);
  if (tables.steps_per_year > 1) {
    refuse_at(
        settings.transitions.file, settings.transitions.years_line,
        "size transitions are yearly, but the data have {} steps a year; use growth option 0 or 1",
        tables.steps_per_year);
  }
  return settings;
}

bool is_run_file(const TextFile& file) { return names_files(file, 3); }

LsmrAssessment::LsmrAssessment(Options& options, InputFiles& inputs)
    : files_(read_files(options, inputs)) {
  if (files_.data == nullptr) {
    files_.data = &example_file("lsmr.dat");
    if (files_.controls == nullptr && !files_.transitions)
      files_.controls = &example_file("lsmr.ctl");
  }
  const bool records = is_records(*files_.data);
  if (records) {
    census_.emplace(*files_.data, files_.transitions ? files_.transitions->classes : kChubClasses,
                    options, inputs);
    DataNotes unused;
    tables_ = census_->count({}, unused).tables;
  }
  const std::string form =
      options.choice("form", records ? "stepwise" : "original", {"original", "stepwise"});
  if (!records) tables_ = read_data_file(*files_.data, form);
  if (form == "original" && tables_.steps_per_year > 1)
    options.refuse("form", "the original form has yearly steps");
  settings_ = settings_for(tables_, files_, form == "stepwise", options);
}

std::vector<Resample> LsmrAssessment::resamplings() const {
  if (!census_) return {Resample::kParametric};
  return {Resample::kParametric, Resample::kBootstrap};
}

CoverageTable LsmrAssessment::coverage() const {
  return {measured_coverage("lsmr", "N150[2011]"), "N150 of the last year",
          "Those of growth and mortality did worse, and no kind did well. Those studies had no "
          "record of effort; with records, an --effort-file helps abundance"};
}

Counted LsmrAssessment::count(const Selection& selection, DataNotes& notes) const {
  return census_ ? census_->count(selection, notes)
                 : Counted{tables_.through(selection.last_year.value_or(last_year()))};
}

Problem LsmrAssessment::problem(const Selection& selection, DataNotes& notes) const {
  const auto counted = std::make_shared<const Counted>(count(selection, notes));
  const Tables& tables = counted->tables;
  if (describe_tables(tables, notes) == 0.0) {
    refuse_at(files_.data->name, 0,
              "there are no recaptures in {}-{}, so abundance cannot be estimated",
              tables.first_year, tables.last_year());
  }
  if (files_.controls == nullptr)
    notes.tell("default controls, which gpufit tabulate --model lsmr writes out");
  if (files_.transitions && settings_.controls.growth != Growth::kGiven)
    notes.warnings.push_back(settings_.controls.growth_place +
                             ": growth is estimated, so the size transitions are not used");
  if (files_.unconverged_transitions && settings_.controls.growth == Growth::kGiven) {
    notes.doubt("biology",
                "{} comes from chains that did not converge, and every estimate follows its "
                "growth. Run gpufit mcmc --model growth again, for longer",
                files_.transitions->file);
  }
  if (settings_.controls.tau_phase <= 0)
    notes.warn("least squares is no likelihood for counts, so its standard errors mean little");

  doubt_lack_of_removals(*files_.data, notes);
  if (census_) check_histories(census_->histories(selection), tables, notes);

  Problem problem = make_problem(tables, settings_, selection.freed);
  problem.draws = [counted, stepwise = settings_.stepwise, parametric = problem.draws](
                      Resample kind, std::span<const double> parameters) {
    return kind == Resample::kBootstrap ? counted->bootstrap(stepwise)
                                        : parametric(kind, parameters);
  };
  problem.tables = [counted, settings = settings_,
                    freed = selection.freed](std::span<const double> parameters) {
    return predictions_at(*counted, settings, freed, parameters);
  };
  if (!settings_.stepwise)
    problem.advice =
        "The original form counts each fish twice, so its intervals are too narrow. See --form "
        "stepwise.";
  return problem;
}

std::vector<OutputFile> LsmrAssessment::tabulate(const Selection& selection,
                                                 DataNotes& notes) const {
  const Tables tables = count(selection, notes).tables;
  describe_tables(tables, notes);
  std::vector<OutputFile> files{{"lsmr.dat", data_file_text(tables)},
                                {"lsmr.ctl", controls_text(settings_.controls)},
                                csv_file("lsmr_tables.csv", counts_table(tables))};
  if (!tables.removed.empty()) mark_lack_of_removals(files[0], notes);
  if (census_)
    std::ranges::move(census_->other_files(selection, tables), std::back_inserter(files));
  return files;
}

DataWriter LsmrAssessment::writer(const Selection& selection, DataNotes& notes) const {
  const Tables tables = count(selection, notes).tables;
  return [tables, stepwise = settings_.stepwise,
          above = settings_.controls.tagged_above](const std::vector<double>& data) {
    return data_file_text(tables.with_data(data, stepwise, above));
  };
}

}  // namespace gpufish::lsmr
