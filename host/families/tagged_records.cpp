#include "host/families/tagged_records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/families/chosen_captures.hpp"
#include "host/families/missing_catch.hpp"
#include "host/families/sampling.hpp"
#include "host/input/limits.hpp"
#include "host/input/suited_rules.hpp"
#include "host/input/text.hpp"

namespace gpufish {

TaggedRecords::TaggedRecords(const TextFile& file, const TaggingRules& rules)
    : file_(file),
      rules_(rules),
      records_(rules.has_lengths ? read_records(file, false, rules.first_month, rules.min_length)
                                 : read_unmeasured_records(file, rules.first_month)) {
  const Capture* first = nullptr;
  const Capture* last = nullptr;
  for (const Capture& capture : records_.captures) {
    if (capture.length < rules_.min_length) continue;
    if (last == nullptr || capture.moment > last->moment) last = &capture;
    if (rules_.has_lengths && std::isnan(capture.length)) continue;
    if (first == nullptr || capture.moment < first->moment) first = &capture;
  }
  if (rules_.has_lengths &&
      std::ranges::all_of(records_.captures, [](const Capture& x) { return std::isnan(x.length); }))
    refuse_at(file_.name, 0, "the column of lengths is empty; --model cjs needs no lengths");
  if (first == nullptr) {
    refuse_at(file_.name, 0, "no fish is {} mm or longer; see --min-length, and check the unit",
              rules_.min_length);
  }
  first_year_ = model_year(first->moment, rules_.first_month);
  last_year_ = model_year(last->moment, rules_.first_month);
  if (last_year_ == first_year_ || last_year_ - first_year_ >= limits::kYears) {
    refuse_at(file_.name, first->line,
              "the records run from {} here to {} on line {}, but must span 2 to {} model years{}",
              first_year_, last_year_, last->line, limits::kYears,
              last_year_ == first_year_ ? kOccasionIsAYear : "");
  }
  doubt_thin_ends();
  if (rules_.is_start_assumed) doubt_split_season(file_, records_, rules_.first_month);
}

// A year that is wrong by one or two is no stray, but it still sets the year that depletion is of.
void TaggedRecords::doubt_thin_ends() const {
  constexpr std::size_t kFewRecords = 2;
  constexpr std::size_t kManyRecords = 40;
  if (records_.captures.size() < kManyRecords * (last_year_ - first_year_)) return;
  std::array<std::vector<int>, 2> lines;
  for (const Capture& capture : records_.captures) {
    const int year = model_year(capture.moment, rules_.first_month);
    if (year != first_year_ && year != last_year_) continue;
    std::vector<int>& own = lines[year == last_year_ ? 1 : 0];
    if (own.size() <= kFewRecords) own.push_back(capture.line);
  }
  for (const int end : {0, 1}) {
    const int year = end == 0 ? first_year_ : last_year_;
    if (lines[end].size() > kFewRecords ||
        (end == 1 && file_.reading->last_year.value_or(year) < year))
      continue;
    const std::string_view which = end == 0 ? "first" : "last";
    file_.reading->raise(
        fmt::format("{}: the {} model year, {}, has only {}. Check the dates, or give --{}-year {}",
                    place_name(file_.name, lines[end][0]), which, year,
                    counted(lines[end].size(), "record"), which, end == 0 ? year + 1 : year - 1),
        "That year's abundance, and so depletion, rest on next to nothing");
  }
}

UntaggedCatch TaggedRecords::take_untagged(const Histories& histories, Uncounted& uncounted) const {
  const auto counted = static_cast<double>(histories.fish.size() + histories.later_years.size());
  UntaggedCatch untagged{.fish_for_a_row = counted / std::max(1.0, counted + uncounted.same_year)};
  std::vector<int> lines;
  for (const Capture& capture : records_.untagged) {
    const int year = model_year(capture.moment, rules_.first_month) - first_year_;
    if (year < 0 || year >= histories.years ||
        (rules_.has_lengths && !(capture.length >= rules_.min_length)))
      continue;
    untagged.captures.emplace_back(year, capture.length);
    lines.push_back(capture.line);
  }
  std::erase_if(uncounted.unusable,
                [&](const LeftOut& row) { return std::ranges::binary_search(lines, row.line); });
  return untagged;
}

Histories TaggedRecords::select(const Selection& selection, DataNotes& notes,
                                std::optional<int> first_age, UntaggedCatch* untagged) const {
  const ChosenCaptures chosen(file_, records_, rules_.first_month, selection, notes);
  const int last = selection.last_year.value_or(last_year_);
  if (selection.describes_records)
    notes.files = sampling_files(chosen.all(), records_.fish, gears_in(file_));
  Uncounted uncounted{.unusable = records_.left_out};
  Histories histories =
      histories_of(chosen.all(), records_.fish,
                   {rules_.min_length, rules_.first_month, first_age, rules_.has_lengths},
                   first_year_, last, uncounted, records_.facts);
  if (untagged != nullptr && !selection.scenario) *untagged = take_untagged(histories, uncounted);
  notes.mention(untagged != nullptr ? untagged->captures.size() : 0,
                "without a tag, which count in the catch");
  notes.mention(uncounted.too_small, fmt::format("below {} mm", rules_.min_length));
  notes.mention(uncounted.too_young,
                fmt::format("known to be under age {}", first_age.value_or(0)));
  notes.mention(uncounted.too_late, fmt::format("after {}", last));
  notes.mention(uncounted.same_year, "repeat a fish within a year");
  notes.mention(uncounted.unusable.size(), "unusable");
  notes.left_out = std::move(uncounted.unusable);
  std::ranges::sort(notes.left_out, {}, &LeftOut::line);
  doubt_rows_left_out(records_, rules_, first_year_, last, notes);
  std::vector<YearsCatch> years =
      catches_of(chosen.all(), records_.fish, rules_.first_month, first_year_, histories.years);
  if (untagged != nullptr) {
    for (const auto& [year, length] : untagged->captures) years[year].new_fish += 1.0;
  }
  doubt_years_without_new_fish(years, first_year_, notes);
  if (records_.facts.empty()) return histories;
  notes.tell("{} fish", histories.fish.size());
  notes.mention(histories.known_ages(), "of known age");
  notes.mention(histories.removals(), "dead or removed, which leave the population");
  return histories;
}

}  // namespace gpufish
