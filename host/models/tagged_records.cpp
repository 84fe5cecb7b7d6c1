#include "host/models/tagged_records.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/input/limits.hpp"

namespace gpufish {

TaggedRecords::TaggedRecords(const TextFile& file, const TaggingRules& rules)
    : file_(file), rules_(rules), records_(read_records(file)) {
  const Capture* first = nullptr;
  const Capture* last = nullptr;
  for (const Capture& capture : records_.captures) {
    if (capture.length < rules_.min_length) continue;
    if (last == nullptr || capture.moment > last->moment) last = &capture;
    if (std::isnan(capture.length)) continue;
    if (first == nullptr || capture.moment < first->moment) first = &capture;
  }
  if (first == nullptr) {
    refuse_at(file_.name, 0, "no fish is {} mm or longer; see --min-length, and check the unit",
              rules_.min_length);
  }
  first_year_ = model_year(first->moment, rules_.first_month);
  last_year_ = model_year(last->moment, rules_.first_month);
  if (last_year_ == first_year_ || last_year_ - first_year_ >= limits::kYears) {
    refuse_at(file_.name, first->line,
              "the records run from {} here to {} on line {}, but must span 2 to {} model years",
              first_year_, last_year_, last->line, limits::kYears);
  }
}

Histories TaggedRecords::select(const Selection& selection, Account& account) const {
  std::span<const Capture> captures = records_.captures;
  std::vector<Capture> kept;
  if (selection.scenario) {
    captures = kept =
        apply_scenario(*selection.scenario, records_, file_, rules_.first_month, account.warnings);
  }
  const int last = selection.last_year.value_or(last_year_);
  Uncounted uncounted{.unusable = records_.left_out};
  Histories histories = histories_of(captures, records_.fish, rules_, first_year_, last, uncounted);

  account.lines.push_back(
      fmt::format("{} capture records", records_.captures.size() + records_.left_out.size()));
  account.mention(records_.captures.size() - captures.size(), "dropped by the scenario");
  account.mention(uncounted.too_small, fmt::format("below {} mm", rules_.min_length));
  account.mention(uncounted.too_late, fmt::format("after {}", last));
  account.mention(uncounted.same_year, "repeat a fish within a year");
  account.mention(uncounted.unusable.size(), "unusable");
  account.left_out = std::move(uncounted.unusable);
  std::ranges::sort(account.left_out, {}, &LeftOut::line);
  return histories;
}

}  // namespace gpufish
