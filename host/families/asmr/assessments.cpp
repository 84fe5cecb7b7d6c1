#include "host/families/asmr/assessments.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/checks/goodness_of_fit.hpp"
#include "host/families/asmr/biology_sources.hpp"
#include "host/families/asmr/example.hpp"
#include "host/families/asmr/growth_check.hpp"
#include "host/families/asmr/mortality_check.hpp"
#include "host/families/asmr/predictions.hpp"
#include "host/families/asmr/problem.hpp"
#include "host/families/asmr/resimulator.hpp"
#include "host/families/asmr/table_file.hpp"
#include "host/families/asmr/tabulate.hpp"
#include "host/families/asmr/unseen_cohorts.hpp"
#include "host/families/chosen_captures.hpp"
#include "host/families/tagged_records.hpp"
#include "host/input/error.hpp"

namespace gpufish::asmr {
namespace {

void describe_tables(const Tables& tables, DataNotes& notes) {
  double marks = 0.0;
  double recaptures = 0.0;
  std::vector<int> unsampled;
  for (int t = 0; t < tables.years; ++t) {
    marks += tables.marks_in(t);
    recaptures += tables.recaptures_in(t);
    if (tables.marks_in(t) + tables.recaptures_in(t) == 0.0)
      unsampled.push_back(tables.first_year + t);
  }
  notes.totals = {{"marks", marks}, {"recaptures", recaptures}};
  notes.tell("{} marks and {} recaptures, {}-{}", marks, recaptures, tables.first_year,
             tables.last_year());
  if (!unsampled.empty()) {
    notes.warn("no fish were caught in {}", fmt::join(unsampled, ", "));
  }
}

CoverageTable asmr_coverage(std::string_view remedy) {
  return {measured_coverage("asmr3", "adults[2009]"), "adults of the last year, which did best,",
          remedy};
}

Structure variant_for(Structure variant, const Selection& selection) {
  variant.estimate_mortality = variant.estimate_mortality || selection.freed == "mortality";
  return variant;
}

Problem checked_problem(MortalityEvidence data, const Selection& selection, DataNotes& notes) {
  const Tables& tables = data.tables;
  describe_tables(tables, notes);
  if (notes.totals[1].second == 0.0) {
    throw InputError(
        fmt::format("there are no recaptures in {}-{}, so abundance cannot be estimated",
                    tables.first_year, tables.last_year()));
  }
  const Structure& variant = data.variant = variant_for(data.variant, selection);
  Problem problem = make_problem(variant, data.biology, tables);
  const double mortality = data.biology.mortality;
  check_unseen_cohorts(
      complete_model(variant, data.biology, tables),
      data.ageing ? data.ageing->shares(mortality)
                  : AgeShares{data.biology.survivorships(mortality), std::vector(tables.ages, 1.0)},
      selection.for_populations && sizes_every_cohort(variant), problem, notes);
  if (variant.estimate_mortality) {
    notes.checks.emplace_back([](const Fit& base, const Machine&) -> std::optional<Doubt> {
      if (base.states.back() != ParameterState::kOnBound) return {};
      return Doubt::of("bounds",
                       "mortality is on its bound, at {:g}, where it is taken as certain, so every "
                       "interval is too narrow. Fix it with --mortality, or give it a prior",
                       base.parameters.back());
    });
    return problem;
  }
  notes.checks.emplace_back([data = std::move(data)](const Fit& base, const Machine& machine) {
    return mortality_doubt(data, base, machine);
  });
  return problem;
}

class TableAssessment final : public AsmrAssessment {
 public:
  TableAssessment(TableFile file, const std::string& name, const TextFile& text, Options& options)
      : text_(text),
        variant_(read_variant(options)),
        biology_(read_biology(options, std::move(file.biology))),
        sources_(options, biology_, name),
        tables_(std::move(file.tables)),
        warning_(std::move(file.warning)) {}

  int first_year() const override { return tables_.first_year; }
  int last_year() const override { return tables_.last_year(); }
  bool has_records() const override { return false; }
  CoverageTable coverage() const override {
    return asmr_coverage(
        "Tables allow nothing better; with the capture records, use --resample population");
  }

  const Structure& variant() const override { return variant_; }
  const Biology& biology() const override { return biology_; }

  Tables tables(const Selection& selection, DataNotes& notes) const override {
    if (!warning_.empty()) notes.warnings.push_back(warning_);
    doubt_lack_of_removals(text_, notes);
    sources_.tell(notes);
    return tables_.through(selection.last_year.value_or(last_year()));
  }
  Problem problem(const Selection& selection, DataNotes& notes) const override {
    return checked_problem({variant_, biology_, tables(selection, notes)}, selection, notes);
  }

 private:
  const TextFile& text_;
  Structure variant_;
  Biology biology_;
  BiologySources sources_;
  Tables tables_;
  std::string warning_;
};

class RecordAssessment final : public AsmrAssessment {
 public:
  RecordAssessment(const TextFile& file, Options& options, InputFiles& inputs)
      : variant_(read_variant(options)),
        rules_(read_rules(options)),
        records_(file, rules_),
        biology_(read_biology(options, records_.last_year() - records_.first_year() + 1)),
        ageing_(std::make_shared<Ageing>(options, inputs, biology_, rules_.min_length)),
        sources_(options, biology_, {}) {}

  int first_year() const override { return records_.first_year(); }
  int last_year() const override { return records_.last_year(); }
  bool has_records() const override { return true; }
  std::vector<Resample> resamplings() const override { return every_resampling(); }
  CoverageTable coverage() const override {
    return asmr_coverage("Use --model asmr3 --resample population --replicates 1000");
  }

  Problem problem(const Selection& selection, DataNotes& notes) const override {
    const auto histories =
        std::make_shared<const Histories>(records_.select(selection, notes, biology_.first_age));
    const Tables counts = count(*histories, notes);
    Problem problem =
        checked_problem({variant_, biology_, counts, ageing_, histories}, selection, notes);
    std::ranges::copy(goodness_of_fit_doubts(goodness_of_fit(*histories)),
                      std::back_inserter(notes.doubts));
    for (const int age : {biology_.first_age, biology_.first_age + 1})
      add_known_alive(fmt::format("abundance_age{}", age), first_year(),
                      count_known_alive(*histories, age - biology_.first_age), notes.known_alive);
    add_known_alive("adults", first_year(),
                    count_known_alive(*histories, biology_.adult_age - biology_.first_age),
                    notes.known_alive);
    const Structure shape = complete_model(variant_for(variant_, selection), biology_, counts);
    problem.resimulator = make_resimulator(shape, histories, ageing_);
    problem.tables = [shape, all = counts.counts](std::span<const double> parameters) {
      return NamedTables{tag_cohorts_at(shape, all, parameters).table()};
    };
    problem.draws = fish_draws(problem.draws, histories, ageing_, variant_.by_cohort);
    return problem;
  }

  const Structure& variant() const override { return variant_; }
  const Biology& biology() const override { return biology_; }
  Tables tables(const Selection& selection, DataNotes& notes) const override {
    return count(records_.select(selection, notes, biology_.first_age), notes);
  }

 private:
  Tables count(const Histories& histories, DataNotes& notes) const {
    Tabulation result = asmr::tabulate(histories, *ageing_, biology_.ages());
    if (result.marked_too_old > 0) {
      notes.warn("{} fish seem older than {} at marking, and count as that age",
                 result.marked_too_old, biology_.last_age);
    }
    if (result.recaptured_too_old > 0) {
      notes.tell("{} recaptures above age {} are left out", result.recaptured_too_old,
                 biology_.last_age);
    }
    sources_.tell(notes);
    if (const auto doubt = growth_doubt(histories, *ageing_, result.tables))
      notes.doubts.push_back(*doubt);
    return std::move(result.tables);
  }

  Structure variant_;
  TaggingRules rules_;
  TaggedRecords records_;
  Biology biology_;
  std::shared_ptr<const Ageing> ageing_;
  BiologySources sources_;
};

}  // namespace

std::vector<OutputFile> AsmrAssessment::tabulate(const Selection& selection,
                                                 DataNotes& notes) const {
  const Tables selected = tables(selection, notes);
  describe_tables(selected, notes);
  // Tables are no estimate, and their totals are right whatever the biology.
  for (Doubt& doubt : notes.doubts) doubt.fatal = false;
  std::vector<OutputFile> files = table_files(biology(), selected);
  if (selected.has_removals) mark_lack_of_removals(files[0], notes);
  return files;
}

std::unique_ptr<AsmrAssessment> load_asmr(Options& options, InputFiles& inputs) {
  const std::string path = options.path("data");
  const TextFile& file = path.empty() ? example_records() : inputs.read(path);
  if (is_run_file(file))
    return std::make_unique<TableAssessment>(read_run_file(file, options, inputs), "the table file",
                                             file, options);
  if (!is_table_file(file)) return std::make_unique<RecordAssessment>(file, options, inputs);
  return std::make_unique<TableAssessment>(read_table_file(file, options.flag("by-cohort")),
                                           file.name, file, options);
}

}  // namespace gpufish::asmr
