#include "host/input/records.hpp"

#include <algorithm>
#include <bit>
#include <functional>

#include "host/input/csv.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/input/tokens.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

// Numbers distinct tags from 0, and returns how many there are. A flat table whose slots are
// fetched ahead takes a tenth of the time of std::unordered_map.
int number_fish(const std::vector<std::string_view>& tags, std::vector<Capture>& captures) {
  constexpr std::size_t kAhead = 16;
  std::vector<std::uint32_t> hashes(tags.size() + kAhead);
  std::ranges::transform(tags, hashes.begin(), std::hash<std::string_view>{});
  std::vector<int> first_with_tag(std::bit_ceil(2 * tags.size()), -1);
  const std::size_t mask = first_with_tag.size() - 1;
  int fish = 0;
  for (std::size_t i = 0; i < tags.size(); ++i) {
    __builtin_prefetch(&first_with_tag[hashes[i + kAhead] & mask]);
    std::size_t at = hashes[i] & mask;
    const auto other_tag = [&](int j) {
      return j >= 0 && (hashes[j] != hashes[i] || tags[j] != tags[i]);
    };
    while (other_tag(first_with_tag[at])) at = (at + 1) & mask;
    if (first_with_tag[at] >= 0) {
      captures[i].fish = captures[first_with_tag[at]].fish;
    } else {
      first_with_tag[at] = static_cast<int>(i);
      captures[i].fish = fish++;
    }
  }
  return fish;
}

bool is_rounded_by_spreadsheet(std::string_view tag) {
  return tag.size() >= 5 &&
         (tag.substr(tag.size() - 4, 2) == "E+" || tag.substr(tag.size() - 4, 2) == "e+");
}

double read_length(const TextFile& file, const CsvReader& row, std::size_t column) {
  if (is_missing(row[column])) return kMissing;
  const auto length = row.number(column);
  if (!length || *length <= 0.0 || *length > limits::kLengthMm) {
    refuse_at(file.name, row.line(), "bad length {}: expected millimetres, above 0 and at most {}",
              shown(row[column]), limits::kLengthMm);
  }
  return *length;
}

}  // namespace

std::vector<std::string_view> column_names(std::string_view column) {
  if (column == "tag") return {"TAG", "TAGNO", "TH_ENCOUNTER_RANKING", "TAG_ID", "PIT_TAG"};
  if (column == "date") return {"DATE", "DATES", "START_DATETIME", "DATETIME", "CAPTURE_DATE"};
  if (column == "length") return {"LENGTH", "TL", "TOTAL_LENGTH", "LENGTH_MM"};
  if (column == "trip") return {"TRIP", "TRIP_ID"};
  if (column == "river") return {"RIVER", "RIV", "RIVER_CODE"};
  if (column == "river_mile") return {"RIVER_MILE", "RM", "START_RM"};
  if (column == "gear") return {"GEAR", "GEAR_CODE"};
  if (column == "set") return {"SET", "SET_ID", "SAMPLE_ID"};
  return {column};
}

Records read_records(const TextFile& file, bool keeps_untagged) {
  CsvReader row(file);
  const std::size_t tag = row.column("tag", column_names("tag"));
  const std::size_t date = row.column("date", column_names("date"));
  const std::size_t length = row.column("length", column_names("length"));

  Records records{file.name};
  records.captures.reserve(file.text.size() / 48);
  std::vector<std::string_view> tags;
  std::vector<Capture> untagged;
  tags.reserve(records.captures.capacity());
  while (row.next()) {
    const auto moment = parse_moment(row[date]);
    if (!moment && !is_missing(row[date])) {
      refuse_at(file.name, row.line(),
                "bad date {}: expected a real date as month/day/year or year-month-day, with a "
                "four-digit year and an optional time",
                shown(row[date]));
    }
    const double measured = read_length(file, row, length);
    if (is_rounded_by_spreadsheet(row[tag])) {
      refuse_at(
          file.name, row.line(),
          "tag {} was rounded by a spreadsheet, which merges different fish; export tags as text",
          shown(row[tag]));
    }
    if (is_missing(row[tag]) && moment && keeps_untagged) {
      untagged.push_back({0, row.line(), *moment, measured});
    } else if (is_missing(row[tag]) || !moment) {
      records.left_out.push_back({row.line(), moment ? "no tag" : "no date"});
    } else {
      tags.push_back(row[tag]);
      records.captures.push_back({0, row.line(), *moment, measured});
    }
  }
  records.fish = records.tagged_fish = number_fish(tags, records.captures);
  if (!untagged.empty()) {
    for (Capture& capture : untagged) capture.fish = records.fish++;
    records.captures.insert(records.captures.end(), untagged.begin(), untagged.end());
    std::ranges::sort(records.captures, {}, &Capture::line);
  }
  if (records.captures.empty()) refuse_at(file.name, row.line(), "there are no usable records");
  return records;
}

void for_each_fish(std::vector<Capture> captures,
                   const std::function<void(std::span<const Capture>)>& visit) {
  std::ranges::sort(captures, [](const Capture& x, const Capture& y) {
    if (x.fish != y.fish) return x.fish < y.fish;
    return comes_before(x, y) || (!comes_before(y, x) && x.line < y.line);
  });
  for (auto first = captures.begin(); first != captures.end();) {
    const auto end = std::find_if(first, captures.end(),
                                  [&](const Capture& x) { return x.fish != first->fish; });
    visit({first, end});
    first = end;
  }
}

std::vector<std::string> column_by_line(const TextFile& file, std::string_view column) {
  CsvReader row(file);
  const auto found = row.find_column(column_names(column));
  std::vector<std::string> values;
  while (found && row.next()) {
    values.resize(row.line() + 1);
    if (!is_missing(row[*found])) values.back() = row[*found];
  }
  return values;
}

bool is_records(const TextFile& file) { return !parse_number(TokenReader(file).peek()); }

}  // namespace gpufish
