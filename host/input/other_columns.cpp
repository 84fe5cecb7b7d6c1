#include "host/input/other_columns.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "host/input/doubts.hpp"
#include "host/input/fates.hpp"
#include "host/input/identities.hpp"

namespace gpufish {
namespace {

bool says_no(std::string_view value) {
  const std::string word = folded(without_zero_fraction(value));
  return is_among(word, "0 no n false absent miss missed") ||
         (word.starts_with("no") && has_any_of(word, "seen detect caught captur found observ"));
}

bool says_heard(std::string_view value) {
  return !says_no(value) && has_any_of(folded(value),
                                       "antenn array observation detection resight passive remote "
                                       "interrogat telemetry receiver");
}

// Some of the rows of tagged fish.
struct RowTally {
  double rows = 0.0;
  double later = 0.0;  // than their fish's first
  double measured = 0.0;

  RowTally without(const RowTally& part) const {
    return {rows - part.rows, later - part.later, measured - part.measured};
  }
};

class ColumnReview {
 public:
  ColumnReview(const RecordRows& rows, std::span<const Capture> captures, int fish)
      : rows_(rows), captures_(captures), before_(captures.size(), -1) {
    std::vector<int> place_of(captures.back().line + 1);
    std::vector<Capture> tagged;
    tagged.reserve(captures.size());
    for (int i = 0; i < std::ssize(captures); ++i) {
      place_of[captures[i].line] = i;
      last_year_ = std::max<int>(last_year_, captures[i].moment.year);
      if (captures[i].fish != kNoTag) tagged.push_back(captures[i]);
    }
    int never_missed = 0;
    for_each_fish(tagged, [&](std::span<const Capture> own) {
      int years = 1;
      for (std::size_t k = 1; k < own.size(); ++k) {
        before_[place_of[own[k].line]] = place_of[own[k - 1].line];
        years += own[k].moment.year != own[k - 1].moment.year ? 1 : 0;
      }
      never_missed += years == last_year_ - own[0].moment.year + 1 ? 1 : 0;
    });
    lists_every_year_ = fish >= 10 && never_missed >= 0.95 * fish && std::ssize(tagged) >= 2 * fish;
  }

  void consider(const OtherColumns::Column& column) const {
    if (!doubt_kinds_of_row(column)) doubt_shared_tags(column);
  }

 private:
  // A fish that was sought and not found. A column that tells new fish from recaptures also says
  // no, but only in first rows.
  bool is_absence(std::string_view value, const std::string& title, const RowTally& own,
                  bool lacks_lengths) const {
    const bool asks =
        has_any_of(title, "detect seen caught captur present encounter observ found") &&
        !has_any_of(title, "recap");
    if (own.later < 0.1 * own.rows) return false;
    if (value.empty()) return asks && lists_every_year_;
    return says_no(value) && (asks || lacks_lengths || lists_every_year_);
  }

  // A way of finding fish that finds only those with tags, beside one that recaptures them.
  static bool is_hearing(std::string_view value, const std::string& title, const RowTally& own,
                         const RowTally& rest, bool lacks_lengths) {
    if (says_heard(value)) return lacks_lengths || own.later >= 0.8 * own.rows;
    if (value.empty() || has_any_of(folded(value), "recap") || fate_of(value, {}) == Fate::kRemoved)
      return false;
    return own.rows >= 15 && own.later >= 0.98 * own.rows &&
           rest.later >= std::max(10.0, 0.1 * own.later) &&
           (lacks_lengths || has_any_of(title, "gear method event source"));
  }

  bool doubt_kinds_of_row(const OtherColumns::Column& column) const {
    std::vector<RowTally> tallies(column.values.size());
    RowTally all;
    int changes = 0;
    for (std::size_t i = 0; i < captures_.size(); ++i) {
      if (captures_[i].fish == kNoTag) continue;
      changes += before_[i] >= 0 && column.codes[before_[i]] != column.codes[i] ? 1 : 0;
      for (RowTally* tally : {&tallies[column.codes[i]], &all}) {
        tally->rows += 1.0;
        tally->later += before_[i] >= 0 ? 1.0 : 0.0;
        tally->measured += std::isnan(captures_[i].length) ? 0.0 : 1.0;
      }
    }
    const std::string& title = rows_.title(column.place);
    std::vector<std::string> odd;
    std::vector<std::string_view> others;
    double odd_rows = 0.0;
    bool are_absences = false;
    for (std::size_t v = 0; v < tallies.size() && changes > 0; ++v) {
      const std::string_view value = column.values[v];
      const RowTally& own = tallies[v];
      const RowTally rest = all.without(own);
      const bool lacks_lengths = own.measured < 0.2 * own.rows && rest.measured > 0.5 * rest.rows;
      const bool is_absent = is_absence(value, folded(title), own, lacks_lengths);
      if (own.rows > 0 &&
          (is_absent || is_hearing(value, folded(title), own, rest, lacks_lengths))) {
        odd.push_back(value.empty() ? "blank" : shown(value));
        odd_rows += own.rows;
        are_absences = are_absences || is_absent;
      } else if (!value.empty()) {
        others.push_back(value);
      }
    }
    if (odd_rows < std::max(5.0, 0.02 * all.rows) || others.empty()) return false;
    const std::string choice = fmt::format("{}={}", title, fmt::join(others, ","));
    rows_.reading().suggest("keep", choice);
    rows_.reading().raise(
        fmt::format("{}: the {} rows whose {} is {} look like {}, but count as captures. To leave "
                    "them out, give --keep {}",
                    rows_.file().name, odd_rows, shown(title), listed(odd),
                    are_absences ? "fish that were not found"
                                 : "detections that find tagged fish only, as an antenna's do",
                    shell_word(choice)),
        are_absences ? "Survival and capture are too high, and abundance is wrong"
                     : "They make abundance too low");
    return true;
  }

  // Where the column changes within a tag, the fish changes too.
  void doubt_shared_tags(const OtherColumns::Column& column) const {
    struct Steps {
      double all = 0.0;
      double impossible = 0.0;
    };
    Steps changed;
    Steps same;
    for (std::size_t i = 0; i < captures_.size(); ++i) {
      if (before_[i] < 0 || column.codes[i] == 0 || column.codes[before_[i]] == 0) continue;
      const bool differs =
          column.codes[i] != column.codes[before_[i]] &&
          folded(column.values[column.codes[i]]) != folded(column.values[column.codes[before_[i]]]);
      Steps& steps = differs ? changed : same;
      steps.all += 1.0;
      steps.impossible += is_impossible_step(captures_[before_[i]], captures_[i]) ? 1.0 : 0.0;
    }
    const std::string& title = rows_.title(column.place);
    const auto is_colour = [](std::string_view value) {
      return is_among(folded(value), "red orange yellow green blue purple pink white black");
    };
    const bool is_named = has_any_of(folded(title), "color colour prefix series") ||
                          std::ranges::count_if(column.values, is_colour) >= 2;
    const bool separates =
        changed.impossible >= std::max(8.0, 0.1 * changed.all) &&
        changed.impossible * same.all > 5.0 * (same.impossible + 0.5) * changed.all;
    if (changed.all < std::max(5.0, 0.05 * same.all) || !(separates || is_named)) return;
    rows_.reading().suggest("columns", "tag_prefix=" + title);
    rows_.reading().raise(
        fmt::format("{}: the column {} changes between {} pairs of rows that share a tag, as if "
                    "they were different fish. If it is part of the tag, give --columns {}",
                    rows_.file().name, shown(title), changed.all,
                    shell_word("tag_prefix=" + title)),
        "False recaptures make abundance too low, and survival too high");
  }

  const RecordRows& rows_;
  std::span<const Capture> captures_;
  std::vector<int> before_;  // by capture: the place of its fish's previous one, or -1
  int last_year_ = 0;
  bool lists_every_year_ = false;  // for nearly every fish, from its first row to the end
};

}  // namespace

bool means_no_capture(std::string_view value) { return says_no(value) || says_heard(value); }

OtherColumns::OtherColumns(const RecordRows& rows) : rows_(rows) {
  constexpr std::size_t kMostColumns = 500;
  for (std::size_t place = 0; place < std::min(rows.columns(), kMostColumns); ++place) {
    if (!rows.is_taken(place) && !rows.is_filtered(place)) columns_.push_back({place});
  }
}

void OtherColumns::read() {
  constexpr std::size_t kMostValues = 40;
  std::erase_if(columns_, [&](const Column& column) {
    if (column.values.size() <= kMostValues) return false;
    varied_.push_back(column.place);
    return true;
  });
  for (Column& column : columns_) {
    const std::string_view value = rows_.cell(column.place);
    std::size_t code = column.codes.empty() ? 0 : column.codes.back();
    if (column.values[code] != value)
      code = std::ranges::find(column.values, value) - column.values.begin();
    if (code == column.values.size()) column.values.push_back(value);
    column.codes.push_back(static_cast<std::uint8_t>(code));
  }
}

void OtherColumns::review(std::span<const Capture> captures, int fish) const {
  if (columns_.empty() || captures.empty()) return;
  const ColumnReview review(rows_, captures, fish);
  for (const Column& column : columns_) review.consider(column);
}

}  // namespace gpufish
