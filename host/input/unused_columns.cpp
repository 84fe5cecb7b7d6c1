#include "host/input/unused_columns.hpp"

#include <algorithm>
#include <unordered_set>

#include "host/input/fates.hpp"
#include "host/input/tag_codes.hpp"

namespace gpufish {
namespace {

// How many rows have each value that is not missing.
using ValueCounts = std::map<std::string, int, std::less<>>;

ValueCounts values_in(const RecordRows& rows, std::size_t column) {
  ValueCounts values;
  for (CsvReader row = rows.from_the_top(); row.next_readable();) {
    if (!is_missing(row[column], rows.reading().missing)) ++values[std::string(row[column])];
  }
  return values;
}

template <class Holds>
int rows_where(const ValueCounts& values, const Holds& holds) {
  int rows = 0;
  for (const auto& [value, count] : values) rows += holds(value) ? count : 0;
  return rows;
}

// The column of ours that a folded title suggests, if any.
std::string_view likeness_of(const std::string& title) {
  const auto has_any = [&](std::string_view parts) { return has_any_of(title, parts); };
  if (has_any("species taxon")) return "species";
  if (has_any("retag replac") ||
      (has_any("old prev prior former orig") && has_any("tag pit disc floy code")))
    return "old_tag";
  if (has_any("fate dispos dead death died mort remov harvest kill alive status outcome eventtype"))
    return "fate";
  const bool is_age = (title.starts_with("age") && !title.starts_with("agen")) ||
                      (title.ends_with("age") && has_any("oto scale known spine read fish est"));
  return is_age || has_any("cohort yearclass broodyear birthyear hatchyear") ? "age" : "";
}

class UnusedColumns {
 public:
  UnusedColumns(const RecordRows& rows, std::span<const std::string_view> tags)
      : rows_(rows), tags_(tags) {}

  void consider(std::size_t column) {
    const std::string& title = rows_.title(column);
    const std::string_view kind = likeness_of(folded(title));
    if (kind.empty() || rows_.has(kind)) return;
    const ValueCounts values = values_in(rows_, column);
    if (kind == "species" && values.size() > 1) {
      const auto kept = [&](const Keep& keep) { return folded(keep.column) == folded(title); };
      if (std::ranges::none_of(rows_.reading().keep, kept)) note(kind, title, "several species", 1);
    } else if (kind == "old_tag") {
      consider_old_tags(title, values);
    } else if (kind == "fate") {
      const int removed = rows_where(
          values, [&](std::string_view value) { return fate_of(value, title) == Fate::kRemoved; });
      if (removed > 0) note(kind, title, fmt::format("{} dead or removed fish", removed), removed);
    } else if (kind == "age" && rows_where(values, parse_number) > 0) {
      note(kind, title, "ages or year classes", 0);
    }
  }

  void tell() const {
    for (const auto& [kind, found] : best_) {
      const std::string choice = fmt::format("{}={}", kind, found.title);
      if (found.weight > 0) rows_.reading().suggest("columns", choice);
      rows_.reading().warn(fmt::format(
          "{}: the column {} seems to hold {}, but is not used; {}", rows_.file().name,
          shown(found.title), found.what,
          found.weight < 0 ? "--columns old_tag=NAME takes a column with their earlier tags"
                           : "--columns " + printable(choice) + " uses it"));
    }
  }

 private:
  struct Found {
    std::string title;
    std::string what;
    int weight;  // the rows that it would change; 0 if its use is a matter of choice
  };

  void note(std::string_view kind, const std::string& title, const std::string& what, int weight) {
    const auto [best, is_new] = best_.try_emplace(kind, Found{title, what, weight});
    if (!is_new && weight > best->second.weight) best->second = {title, what, weight};
  }

  void consider_old_tags(const std::string& title, const ValueCounts& values) {
    const std::unordered_set<std::string_view> tags(tags_.begin(), tags_.end());
    const int linked = rows_where(values, [&](std::string_view value) {
      return tags.contains(value) && !is_zero(value) && !is_placeholder(value) && value != "1";
    });
    const int flagged = rows_where(
        values, [](std::string_view value) { return is_among(folded(value), "yes y true t 1"); });
    if (linked > 0)
      note("old_tag", title, fmt::format("the earlier tags of {} fish", linked), linked);
    if (flagged > 0) note("old_tag", title, fmt::format("{} retagged fish", flagged), -1);
  }

  const RecordRows& rows_;
  std::span<const std::string_view> tags_;
  std::map<std::string_view, Found> best_;  // by our column
};

}  // namespace

void tell_of_unused_columns(const RecordRows& rows, std::span<const std::string_view> tags) {
  constexpr std::size_t kMostColumns = 500;
  UnusedColumns unused(rows, tags);
  for (std::size_t column = 0; column < std::min(rows.columns(), kMostColumns); ++column) {
    if (!rows.is_taken(column)) unused.consider(column);
  }
  unused.tell();
}

}  // namespace gpufish
