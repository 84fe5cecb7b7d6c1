#include "host/families/cjs/source.hpp"

#include <set>

#include "host/checks/goodness_of_fit.hpp"
#include "host/families/chosen_captures.hpp"

namespace gpufish::cjs {
namespace {

// Fewer recaptures than this cannot carry a growth curve and three effects of size.
constexpr int kFewestPairs = 30;

void require_enough(const Animals& animals, const std::string& file, int last_year) {
  std::set<int> years_of_recapture;
  for (const Animal& animal : animals.all) {
    for (const Encounter& later : std::span(animal.encounters).subspan(1))
      years_of_recapture.insert(later.year);
  }
  if (years_of_recapture.size() >= 2) return;
  refuse_at(file, 0,
            "survival and capture can be told apart only with recaptures in two years or more, but "
            "up to {} there are {}{}",
            last_year, years_of_recapture.empty() ? "none" : "some in only one",
            animals.years <= 2 ? kOccasionIsAYear : "");
}

}  // namespace

Source::Source(const TextFile& file, Options& options) : file_(file) {
  if (is_mark_file(file)) {
    marks_ = read_mark_file(file, options.integer("groups", 1, 10'000).value_or(0));
    first_occasion_ = options.integer("first-year", marks_.first_year.value_or(1), 0, 9000);
    if (first_occasion_ != marks_.first_year.value_or(first_occasion_))
      options.refuse("first-year", "the columns of {} begin in {}", file.name, *marks_.first_year);
  } else if (is_records(file)) {
    records_.emplace(file, read_rules_for(file, options));
  } else {
    refuse_at(file.name, 1,
              "cjs needs capture records or MARK's histories, and these look like tables");
  }
}

Choices Source::choices() const {
  if (!records_) return {"a MARK file has no lengths", marks_.columns};
  DataNotes unused;
  const Histories histories = records_->select({}, unused);
  Choices choices{.groups = Groups(file_, histories).count()};
  if (!records_->has_lengths()) {
    choices.why_no_sizes = "the records have no column of lengths";
  } else if (const int pairs = growth_of(animals_of(histories)).pairs; pairs < kFewestPairs)
    choices.why_no_sizes =
        fmt::format("only {} recaptures were measured, and it needs {}", pairs, kFewestPairs);
  return choices;
}

Animals Source::select(const Selection& selection, const Form& form, DataNotes& notes) const {
  const auto checked = [&](Animals animals, const auto& histories) {
    require_enough(animals, file_.name, selection.last_year.value_or(last_year()));
    std::vector<FitTest> tests = goodness_of_fit(histories);
    if (!form.has_sizes())
      std::erase_if(tests, [](const FitTest& x) { return x.grouping == "size"; });
    if (form.capture.fish) forget_differences_in_catchability(tests);
    std::ranges::move(goodness_of_fit_doubts(tests), std::back_inserter(notes.doubts));
    return animals;
  };
  if (records_) {
    tell_of_unused_ages(records_->records(), notes);
    const bool has_groups = form.survival.group || form.capture.group;
    UntaggedCatch untagged;
    const Histories histories =
        records_->select(selection, notes, {}, has_groups ? nullptr : &untagged);
    if (!has_groups) return checked(animals_of(histories, {}, untagged), histories);
    const Groups groups(file_, histories);
    notes.lines.push_back(groups.legend(file_.name));
    return checked(animals_of(histories, groups), histories);
  }
  const MarkFile part =
      first_occasions(marks_, selection.last_year.value_or(last_year()) - first_occasion_ + 1);
  notes.tell("MARK's histories of {} occasions; groups: {}", part.occasions, part.columns);
  notes.mention(part.covariates,
                "further columns are taken as covariates, and not used (see --groups)");
  std::ranges::copy(part.lines(), std::back_inserter(notes.lines));
  Animals animals = animals_of(part, first_occasion_);
  doubt_years_without_new_fish(catches_of(animals), animals.first_year, notes);
  return checked(std::move(animals), part);
}

}  // namespace gpufish::cjs
