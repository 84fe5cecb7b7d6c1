#include "host/families/lsmr/predictions.hpp"

#include "host/families/tag_cohorts.hpp"
#include "host/families/transition_table.hpp"
#include "models/lsmr/growth.hpp"

namespace gpufish::lsmr {
namespace {

// Over whole years, whatever the step.
SizeTransitions yearly_transitions(const Tables& tables, const Transitions& transitions) {
  SizeTransitions yearly{tables.first_year, tables.years - 1, tables.classes};
  for (int year = 0; year < yearly.years; ++year) {
    for (int from = 0; from < tables.classes.count; ++from) {
      Vector fish(tables.classes.count);
      fish[from] = 1.0;
      for (int step = 0; step < tables.steps_per_year; ++step) fish = transitions.grow(year, fish);
      for (const Real& share : fish) yearly.shares.push_back(share.value());
    }
  }
  return yearly;
}

// Predictions start from the fish that were really released.
TagCohorts tag_cohorts_of(const Counted& counted, const Settings& settings, const Fitted& fitted) {
  const Tables& tables = counted.tables;
  const int classes = tables.classes.count;
  TagCohorts cohorts(tables.first_year, tables.years);
  std::vector released(tables.years, Array<>(tables.steps(), classes));
  for (const std::vector<Entry>& fish : counted.fish) {
    int tagged = 0;
    for (const Entry& entry : fish) {
      const int step = entry.cell / classes % tables.steps();
      const int year = step / tables.steps_per_year;
      if (entry.is_recapture && tables.effort[entry.cell / classes] > 0.0)
        cohorts.add(tagged, year, 1.0, 0.0);
      if (!entry.is_mark) continue;
      tagged = year;
      if (!entry.is_removal) released[year](step, entry.cell % classes) += 1.0;
    }
  }
  const std::vector<Vector> expected =
      expected_recaptures(tables, settings, fitted.par, fitted.stock, released);
  for (int tagged = 0; tagged < tables.years; ++tagged) {
    for (int step = 0; step < tables.steps(); ++step)
      cohorts.add(tagged, step / tables.steps_per_year, 0.0, expected[tagged][step].value());
  }
  return cohorts;
}

}  // namespace

NamedTables predictions_at(const Counted& counted, const Settings& settings,
                           const std::string& freed, std::span<const double> parameters) {
  const Tables& tables = counted.tables;
  Model model = Model::at(parameters, {freed});
  const Fitted fitted = equations(model, tables, settings);
  NamedTables files{{kTransitionTable, transition_table(yearly_transitions(
                                           tables, Transitions(tables, settings, fitted.par)))}};
  if (!counted.fish.empty()) files.push_back(tag_cohorts_of(counted, settings, fitted).table());
  return files;
}

}  // namespace gpufish::lsmr
