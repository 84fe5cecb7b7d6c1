#include "host/families/chosen_captures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/input/species.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

std::pair<int, int> years_of(std::span<const Capture> captures, int first_month) {
  const auto [first, last] = std::ranges::minmax(captures, {}, &Capture::moment);
  return {model_year(first.moment, first_month), model_year(last.moment, first_month)};
}

}  // namespace

ChosenCaptures::ChosenCaptures(const TextFile& file, const Records& records, int first_month,
                               const Selection& selection, DataNotes& notes)
    : records_(records) {
  if (selection.scenario) {
    kept_ = apply_scenario(*selection.scenario, records, file, first_month, notes.warnings);
    const auto [first, last] = years_of(records.captures, first_month);
    const auto left = kept_->empty() ? std::pair{first, last} : years_of(*kept_, first_month);
    if (left.first > first || left.second < selection.last_year.value_or(last)) {
      notes.warn(
          "scenario {} leaves records of {}-{} only, but keeps all the years, as if nothing was "
          "caught in the rest. To choose a species or a site with its own years, use --keep",
          shown(selection.scenario->name), left.first, left.second);
    }
  }
  if (const auto pooled = pooled_species(records, all())) {
    notes.warnings.push_back(pooled->warning);
    notes.doubts.push_back(
        {"records",
         pooled->warning +
             ". Every estimate is of the mixture; to pool them on purpose, name them all"});
    notes.suggestions.emplace_back("keep", pooled->keep);
  }
  if (!records.columns_used.empty()) notes.lines.push_back(records.columns_used);
  if (std::ranges::any_of(records.captures, [](const Capture& x) { return x.moment.month != 0; }))
    notes.tell("each year starts in month {} (--year-start)", first_month);
  notes.tell("{} capture records", records.rows);
  notes.mention(records.not_kept, "not chosen by --keep");
  notes.mention(records.too_early, fmt::format("before {}", file.reading->first_year.value_or(0)));
  notes.mention(records.captures.size() - all().size(), "dropped by the scenario");
}

void tell_of_unused_ages(const Records& records, DataNotes& notes) {
  if (std::ranges::any_of(records.facts, [](const FishFacts& x) { return x.born.has_value(); }))
    notes.warnings.push_back(records.name +
                             ": this model takes no ages, so the known ages are not used");
}

void mark_lack_of_removals(OutputFile& file, DataNotes& notes) {
  file.content.insert(0, kLacksRemovals);
  notes.warnings.push_back(
      file.name +
      " has no place for the fish that were removed, so fit the records and not that file");
}

void doubt_lack_of_removals(const TextFile& file, DataNotes& notes) {
  if (!file.text.starts_with(trimmed(kLacksRemovals))) return;
  notes.doubts.push_back(
      {"records", file.name + " counts dead and removed fish as released, which makes abundance "
                              "too high. Fit the records that it was made from"});
}

}  // namespace gpufish
