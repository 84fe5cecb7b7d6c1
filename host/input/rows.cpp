#include "host/input/rows.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "host/input/limits.hpp"

namespace gpufish {

std::string value_key(std::string_view text) {
  std::string key;
  for (const char c : without_zero_fraction(text)) {
    if (c != ',') key += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return key;
}

RecordRows::RecordRows(const TextFile& file)
    : file_(file), top_(open_records(file)), row_(top_), faults_(file) {
  reading().on_rows();
  for (const Keep& keep : reading().keep) add_filter(keep);
}

void RecordRows::add_filter(const Keep& keep) {
  const auto column = find_column(file_, top_, keep.column);
  if (!column) {
    absent_.push_back(fmt::format("no column {}, which --keep names", shown(keep.column)));
    return;
  }
  auto filter = std::ranges::find(filters_, *column, &Filter::column);
  if (filter == filters_.end())
    filter = filters_.insert(filter, {*column, column == find_column(file_, top_, "species")});
  for (const std::string& value : keep.values) filter->rows[value_key(value)] = 0;
}

std::optional<std::size_t> RecordRows::take(std::string_view column) {
  const auto found = find_column(file_, top_, column);
  // A column that the user has named for one thing is not found again for another.
  const auto is_named = [&](const auto& own) {
    return folded(own.second) == folded(title(*found));
  };
  if (found && !reading().columns.contains(column) &&
      std::ranges::any_of(reading().columns, is_named))
    return {};
  if (found) taken_.emplace_back(column, *found);
  return found;
}

std::size_t RecordRows::need(std::string_view column) {
  const std::vector<std::size_t> found = matching_columns(file_, top_, column);
  if (found.size() == 1) return taken_.emplace_back(column, found[0]).second;
  std::vector<std::size_t> others;
  for (const char* other : {"tag", "date", "length", "species"}) {
    if (const auto at = find_column(file_, top_, other); at && other != column)
      others.push_back(*at);
  }
  for (const auto& other : taken_) others.push_back(other.second);
  const auto likely = likely_column(file_, top_, column, others);
  if (found.size() > 1) {
    faults_.add(
        fmt::format("{}: columns {} and {} mean the same thing; choose with --columns {}=NAME",
                    place_name(file_.name, top_.line()), shown(title(found[0])),
                    shown(title(found[1])), column));
  } else if (!reading().columns.contains(column)) {
    absent_.push_back(fmt::format("no {} column", column));
  }
  lacks_stand_in_ = lacks_stand_in_ || !likely;
  const std::string name(column);
  if (likely) reading().suggest("columns", name + "=" + title(*likely));
  return likely ? taken_.emplace_back(name, *likely).second : 0;
}

bool RecordRows::is_taken(std::size_t column) const {
  return std::ranges::any_of(taken_, [&](const auto& each) { return each.second == column; });
}

bool RecordRows::is_filtered(std::size_t column) const {
  return std::ranges::count(filters_, column, &Filter::column) > 0;
}

void RecordRows::begin() {
  for (const auto& [ours, name] : reading().columns) {
    if (!has(ours)) absent_.push_back(fmt::format("no {} column named {}", ours, shown(name)));
  }
  if (!absent_.empty()) {
    faults_.add(
        fmt::format("{}: missing column{}: the header has {}. Its columns are {}; name yours with "
                    "--columns, as in --columns tag=NAME,date=NAME,length=NAME",
                    place_name(file_.name, top_.line()), absent_.size() > 1 ? "s" : "",
                    fmt::join(absent_, ", and "), top_.header_list()));
  }
  if (lacks_stand_in_) faults_.refuse(0);
}

std::string_view RecordRows::unit_under(std::size_t column) {
  CsvReader first = top_;
  const std::string_view unit = first.next_readable() ? unit_named(first[column]) : "";
  if (!unit.empty()) unit_line_ = first.line();
  return unit;
}

bool RecordRows::is_kept() {
  constexpr std::size_t kMostOthers = 30;
  bool kept = true;
  lacks_kept_species_ = false;
  for (Filter& filter : filters_) {
    const std::string_view value = row_[filter.column];
    if (const auto wanted = filter.rows.find(value_key(value)); wanted != filter.rows.end()) {
      ++wanted->second;
    } else if (filter.is_species && is_blank(value)) {
      lacks_kept_species_ = true;
    } else {
      if (std::exchange(kept, false) && on_not_kept) on_not_kept(filter.column);
      if (filter.others.size() < kMostOthers && !filter.others.contains(value))
        filter.others.emplace(value);
    }
  }
  return kept;
}

bool RecordRows::next() {
  for (;;) {
    try {
      if (!row_.next()) return false;
    } catch (const RowFault& fault) {
      ++kept_;
      faults_.add(fault, line());
      continue;
    }
    if (line() > limits::kRecords)
      refuse_at(file_.name, 0, "there are more lines than the limit of {}", limits::kRecords);
    if (line() == unit_line_) continue;
    if (filters_.empty() || is_kept()) break;
    ++not_kept_;
  }
  ++kept_;
  return true;
}

void RecordRows::note(const RowFault& fault, std::size_t column) {
  // Files that were joined repeat their header.
  const bool is_header = std::ranges::all_of(
      taken_, [&](const auto& each) { return row_[each.second] == title(each.second); });
  if (!is_header) return faults_.add(fault, line(), row_[column]);
  if (std::exchange(header_line_, line()) != line()) --kept_;
}

void RecordRows::check_filters() {
  for (const Filter& filter : filters_) {
    std::vector<std::string> unmet;
    for (const auto& [value, rows] : filter.rows) {
      if (rows == 0) unmet.push_back(shown(value));
    }
    if (unmet.empty()) continue;
    std::vector<std::string> others;
    for (const std::string& other : filter.others) others.push_back(shown(other));
    std::string message = fmt::format("{}: --keep: no row has {} in the column {}", file_.name,
                                      listed(unmet), shown(title(filter.column)));
    if (!others.empty()) message += "; rows have " + listed(others);
    if (unmet.size() == filter.rows.size()) {
      faults_.add(message);
    } else {
      reading().warn(message);
    }
  }
}

std::vector<LeftOut> RecordRows::finish() {
  check_filters();
  const bool none_is_good = kept_ > 0 && faults_.bad_rows().size() == kept_;
  if (faults_.stop_the_run() || none_is_good) faults_.refuse(kept_);
  return faults_.bad_rows();
}

std::string RecordRows::columns_used() const {
  std::vector<std::string> all;
  for (const auto& [ours, column] : taken_) {
    all.push_back(folded(ours) == folded(title(column))
                      ? ours
                      : fmt::format("{} from {}", ours, shown(title(column))));
  }
  std::vector<std::string> chosen_by;
  std::vector<std::string> on_request;
  std::vector<std::string> unused;
  for (std::size_t column = 0; column < columns(); ++column) {
    if (is_taken(column) || title(column).empty()) continue;
    const bool is_known = std::ranges::any_of(
        words_of("group trip pass occasion session site river river_mile gear set"),
        [&](auto ours) { return find_column(file_, top_, ours) == column; });
    (is_filtered(column) ? chosen_by : (is_known ? on_request : unused))
        .push_back(shown(title(column)));
  }
  const auto part = [](std::string_view lead, const std::vector<std::string>& titles) {
    return titles.empty() ? "" : fmt::format("; {}: {}", lead, listed(titles));
  };
  return fmt::format("columns: {}{}{}{}", fmt::join(all, ", "), part("for --keep", chosen_by),
                     part("only for some models and options", on_request),
                     part("not used", unused));
}

}  // namespace gpufish
