#include "host/families/growth/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/families/chosen_captures.hpp"
#include "host/families/sampling.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish::growth {

Source::Source(const TextFile& file, Options& options) : file_(file) {
  if (is_records(file)) {
    first_month_ = options.integer("year-start", 1, 1, 12);
    if (has_a_row_a_recapture(file, open_records(file))) {
      by_recapture_ = read_pairs(file, first_month_);
    } else {
      by_capture_ = read_records(file, false, first_month_);
    }
  }
  any_liberty_ = options.choice("growth-form", by_recapture_ ? "any-liberty" : "next-year",
                                {"next-year", "any-liberty"}) == "any-liberty";
  if (!any_liberty_ && by_recapture_ && !by_recapture_->has_dates)
    options.refuse("growth-form", "next-year needs the dates of release");
  all_ = has_records() ? increments(records()->captures) : read_increments(file, warnings_);
  require_some(all_);
  if (std::ssize(all_.years) > limits::kYears) {
    refuse_at(file.name, 0, "the releases run from {} to {}, which is over the limit of {} years",
              all_.years.front(), all_.years.back(), limits::kYears);
  }
}

const Records* Source::records() const {
  if (by_recapture_) return &by_recapture_->records;
  return by_capture_ ? &*by_capture_ : nullptr;
}

Increments Source::increments(std::span<const Capture> captures) const {
  std::vector<Capture> own(captures.begin(), captures.end());
  if (!any_liberty_) return increments_of(std::move(own), file_, first_month_);
  return all_increments_of(std::move(own), file_, first_month_,
                           by_recapture_ ? &*by_recapture_ : nullptr);
}

Increments Source::select(const Selection& selection, DataNotes& notes) const {
  notes.warnings.insert(notes.warnings.end(), warnings_.begin(), warnings_.end());
  Increments chosen = all_;
  if (has_records()) {
    const ChosenCaptures captures(file_, *records(), first_month_, selection, notes);
    if (by_capture_ && selection.describes_records)
      notes.files = sampling_files(captures.all(), by_capture_->fish, gears_in(file_));
    notes.left_out = records()->left_out;
    notes.mention(notes.left_out.size(), "unusable");
    if (selection.scenario) chosen = increments(captures.all());
    if (!any_liberty_)
      count_lost_pairs(captures.all(), static_cast<int>(chosen.records.size()), notes);
    doubt_odd_lengths(captures.all(), notes);
    tell_of_unused_ages(*records(), notes);
  }
  chosen = chosen.through(selection.last_year.value_or(all_.years.back()));
  require_some(chosen);
  notes.totals = {{"increments", static_cast<double>(chosen.records.size())}};
  notes.tell("{} growth increments", chosen.records.size());
  if (chosen.years.front() != kNoYear)
    notes.lines.back() +=
        fmt::format(" of fish released in {}-{}", chosen.years.front(), chosen.years.back());
  return chosen;
}

void Source::count_lost_pairs(std::span<const Capture> captures, int used, DataNotes& notes) const {
  const int pairs = pairs_across_years({captures.begin(), captures.end()}, first_month_);
  if (pairs <= used) return;
  const std::string lost = fmt::format(
      "{} of {} pairs of captures in different years are left out, since they are not in "
      "successive years and 365 days or more apart",
      pairs - used, pairs);
  notes.lines.push_back(lost);
  if (2 * used >= pairs) return;
  notes.doubts.push_back({"records", lost + ". Growth so rests on few of the fish. To use them "
                                            "all, give --growth-form any-liberty"});
  notes.suggestions.emplace_back("growth-form", "any-liberty");
}

// One such length can move the whole curve.
void Source::doubt_odd_lengths(std::span<const Capture> captures, DataNotes& notes) const {
  const std::vector<int>& odd = records()->odd_lengths;
  if (odd.empty()) return;
  std::vector<std::string> lines;
  for_each_fish(captures, [&](std::span<const Capture> fish) {
    for (const Capture& capture : fish) {
      if (fish.size() > 1 && std::ranges::binary_search(odd, capture.line))
        lines.push_back(fmt::format("line {} ({} mm)", capture.line, capture.length));
    }
  });
  if (lines.empty()) return;
  notes.doubt("records",
              "{}: some recaptured fish have lengths far from all the others: {}. They bear on the "
              "whole curve. Mend them, or give a code to --missing",
              file_.name, listed(lines));
}

void Source::require_some(const Increments& increments) const {
  if (!increments.records.empty()) return;
  if (any_liberty_) refuse_at(file_.name, 0, "no fish was measured on two different days");
  file_.reading->suggest("growth-form", "any-liberty");
  refuse_at(file_.name, 0,
            "no fish was measured in one year and again in the next, 365 days or more later; "
            "--growth-form any-liberty takes any two days");
}

bool supports_yearly_curves(const Increments& increments) {
  constexpr int kFewestYears = 5;
  constexpr int kFewestInAYear = 100;
  const auto is_full = [&](int year) {
    return std::ranges::count_if(increments.records, [&](const Increment& x) {
             return x.year == year && x.days >= 0.5 * kDaysPerYear && x.days <= 1.5 * kDaysPerYear;
           }) >= kFewestInAYear;
  };
  const auto full = std::ranges::count_if(increments.years, is_full);
  return full >= kFewestYears && 2 * full >= std::ssize(increments.years);
}

}  // namespace gpufish::growth
