#include "host/input/cut_histories.hpp"

#include <algorithm>
#include <unordered_set>

#include "host/input/other_columns.hpp"
#include "host/input/tag_codes.hpp"

namespace gpufish {

CutHistories::CutHistories(RecordRows& rows, std::size_t tag_column,
                           std::optional<std::size_t> length_column)
    : rows_(rows) {
  // Another species is another fish, and other years only shorten the study.
  std::vector<std::optional<std::size_t>> harmless;
  for (const char* ours : {"species", "year", "date"})
    harmless.push_back(find_column(rows.file(), rows.row(), ours));
  rows.on_not_kept = [=, this](std::size_t column) {
    const std::string_view tag = bare_tag(rows_.cell(tag_column));
    if (tag.empty() || is_placeholder(tag) || std::ranges::count(harmless, column) > 0 ||
        means_no_capture(rows_.cell(column)))
      return;
    left_out_.push_back({tag, column, length_column && !rows_.cell(*length_column).empty()});
  };
}

void CutHistories::review(std::span<const std::string_view> tags,
                          std::span<const Capture> captures) const {
  if (left_out_.empty()) return;
  std::unordered_set<std::string_view> kept(tags.begin(), tags.end());
  const auto recaptures = std::ssize(tags) - std::ranges::count(tags, "") - std::ssize(kept);
  // Where fish are measured, a row with no length is likelier a detection than a capture.
  const bool most_are_measured =
      2 * std::ranges::count_if(captures, [](const Capture& x) { return std::isnan(x.length); }) <
      std::ssize(captures);
  std::map<std::size_t, int> cut;  // rows, by column
  for (const Row& row : left_out_) {
    if ((row.is_measured || !most_are_measured) && kept.contains(row.tag)) ++cut[row.column];
  }
  for (const auto& [column, rows] : cut) {
    if (rows < 5 || 10 * rows < recaptures) continue;
    rows_.reading().raise(
        fmt::format(
            "{}: --keep on the column {} leaves out {} captures of fish that it keeps, and so cuts "
            "their histories in two. Choose by something that a fish has in all its rows",
            rows_.file().name, shown(rows_.title(column)), rows),
        "Lost recaptures make survival too low, and abundance too high for the part that was kept");
  }
}

}  // namespace gpufish
