#include "host/input/records.hpp"

#include <algorithm>
#include <bit>
#include <functional>

#include "host/input/csv.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

// Numbers distinct tags. Open addressing, because a node for each tag would double the reading
// time.
class TagNumbers {
 public:
  explicit TagNumbers(std::size_t most) : numbers_(std::bit_ceil(2 * most + 2), -1) {}

  int count() const { return static_cast<int>(tags_.size()); }

  int number(std::string_view tag) {
    for (std::size_t at = std::hash<std::string_view>{}(tag);; ++at) {
      int& number = numbers_[at & (numbers_.size() - 1)];
      if (number < 0) {
        number = count();
        tags_.push_back(tag);
      }
      if (tags_[number] == tag) return number;
    }
  }

 private:
  std::vector<int> numbers_;
  std::vector<std::string_view> tags_;
};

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
  return {column};
}

Records read_records(const TextFile& file) {
  CsvReader row(file);
  const std::size_t tag = row.column("tag", column_names("tag"));
  const std::size_t date = row.column("date", column_names("date"));
  const std::size_t length = row.column("length", column_names("length"));

  Records records{file.name};
  const std::size_t lines = std::ranges::count(file.text, '\n') + 1;
  records.captures.reserve(lines);
  TagNumbers tags(lines);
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
    if (is_missing(row[tag]) || !moment) {
      records.left_out.push_back({row.line(), moment ? "no tag" : "no date"});
    } else {
      records.captures.push_back({tags.number(row[tag]), row.line(), *moment, measured});
    }
  }
  records.fish = tags.count();
  if (records.captures.empty()) refuse_at(file.name, row.line(), "there are no usable records");
  return records;
}

}  // namespace gpufish
