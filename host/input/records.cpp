#include "host/input/records.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>

#include "host/input/binned.hpp"
#include "host/input/csv.hpp"
#include "host/input/doubts.hpp"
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

// Like 9.85121E+14. A code such as 891E3 or 3D9.1E5 is a real tag.
bool is_rounded_by_spreadsheet(std::string_view tag) {
  if (tag.size() < 4 || (tag[1] != '.' && tag[1] != ',' && (tag[1] | 0x20) != 'e')) return false;
  std::string number(tag);
  if (number[1] == ',') number[1] = '.';
  return parse_number(number) && tag.find_first_of("eE") != std::string_view::npos &&
         (number[1] == '.' || tag[2] == '+');
}

std::string_view read_tag(const TextFile& file, const CsvReader& row, std::size_t column) {
  std::string_view tag = row[column];
  // Two ways of making a spreadsheet keep a tag as text.
  if (tag.size() > 2 && tag.starts_with("=\"") && tag.ends_with('"'))
    tag = tag.substr(2, tag.size() - 3);
  if (tag.starts_with('\'')) tag.remove_prefix(1);
  if (!is_rounded_by_spreadsheet(tag)) return tag;
  refuse_at(file.name, row.line(),
            "tag {} was rounded by a spreadsheet, which merges different fish; export tags as text",
            shown(tag));
}

// Millimetres in the unit that the option or the column's name gives; 0 if neither does.
double stated_unit(const TextFile& file, const CsvReader& row, std::size_t column) {
  const std::string title = folded(row.header()[column]);
  const std::string& given = file.reading->length_unit;
  double unit = given == "m" ? 1000.0 : 0.0;
  for (const auto& [name, mm] : {std::pair{"mm", 1.0}, {"cm", 10.0}, {"in", 25.4}}) {
    const bool in_title =
        title.ends_with(std::string("length") + name) || title == std::string("tl") + name;
    if (in_title && !given.empty() && given != name)
      refuse_at(file.name, row.line(), "the column {} is not in the --length-unit {}",
                shown(row.header()[column]), given);
    if (in_title || given == name) unit = mm;
  }
  return unit;
}

double read_length(const TextFile& file, const CsvReader& row, std::size_t column, double unit) {
  if (is_missing(row[column])) return kMissing;
  double length = row.number(column).value_or(0.0);
  if (unit > 1.0) length = std::round(length * unit * 1e6) / 1e6;  // so that 15.3 cm is just 153 mm
  if (length > 0.0 && length <= limits::kLengthMm) return length;
  refuse_at(file.name, row.line(), "bad length {}: expected a number above 0, and at most {} mm",
            shown(row[column]), limits::kLengthMm);
}

}  // namespace

std::vector<std::string_view> usual_names(std::string_view column) {
  if (column == "tag")
    return {"TAG", "TAGNO", "TH_ENCOUNTER_RANKING", "TAG_ID", "TAG_NUMBER", "TAG_CODE", "PIT_TAG"};
  if (column == "date")
    return {"DATE", "DATES", "START_DATETIME", "DATETIME", "CAPTURE_DATE", "SAMPLE_DATE"};
  if (column == "length") {
    return {"LENGTH",    "TL",    "TOTAL_LENGTH",    "LENGTH_MM", "TL_MM", "TOTAL_LENGTH_MM",
            "LENGTH_CM", "TL_CM", "TOTAL_LENGTH_CM", "LENGTH_IN", "TL_IN", "TOTAL_LENGTH_IN"};
  }
  if (column == "trip") return {"TRIP", "TRIP_ID"};
  if (column == "river") return {"RIVER", "RIV", "RIVER_CODE"};
  if (column == "river_mile") return {"RIVER_MILE", "RM", "START_RM"};
  if (column == "gear") return {"GEAR", "GEAR_CODE"};
  if (column == "set") return {"SET", "SET_ID", "SAMPLE_ID"};
  return {};
}

std::vector<std::string_view> column_names(const TextFile& file, std::string_view column) {
  const auto& own = file.reading->columns;
  if (const auto found = own.find(column); found != own.end()) return {found->second};
  const std::vector<std::string_view> names = usual_names(column);
  return names.empty() ? std::vector{column} : names;
}

std::vector<std::string_view> record_landmarks(const Reading& reading) {
  std::vector<std::string_view> names;
  for (const char* column : {"tag", "date", "length"})
    std::ranges::copy(usual_names(column), std::back_inserter(names));
  for (const auto& own : reading.columns) names.push_back(own.second);
  return names;
}

CsvReader open_records(const TextFile& file) { return {file, record_landmarks(*file.reading)}; }

Records read_records(const TextFile& file, bool keeps_untagged) {
  CsvReader row = open_records(file);
  const std::size_t tag = row.column("tag", column_names(file, "tag"));
  const std::size_t date = row.column("date", column_names(file, "date"));
  const std::size_t length = row.column("length", column_names(file, "length"));
  for (const auto& [ours, name] : file.reading->columns) row.column(ours, {name});
  const double unit = stated_unit(file, row, length);
  const auto lines = std::ranges::count(file.text, '\n');
  if (lines > limits::kRecords)
    refuse_at(file.name, 0, "there are more lines than the limit of {}", limits::kRecords);

  Records records{file.name};
  records.captures.reserve(lines);
  std::vector<std::string_view> tags;
  std::vector<Capture> untagged;
  tags.reserve(lines);
  DateColumn dates(file);
  while (row.next()) {
    const bool dated = !is_missing(row[date]);
    const Capture capture{0, row.line(), dated ? dates.read(row[date], row.line()) : Moment{},
                          read_length(file, row, length, unit)};
    const std::string_view code = read_tag(file, row, tag);
    if (is_missing(code) && dated && keeps_untagged) {
      untagged.push_back(capture);
    } else if (is_missing(code) || !dated) {
      records.left_out.push_back({row.line(), dated ? "no tag" : "no date"});
    } else {
      tags.push_back(code);
      records.captures.push_back(capture);
    }
  }
  records.fish = records.tagged_fish = number_fish(tags, records.captures);
  if (!untagged.empty()) {
    for (Capture& capture : untagged) capture.fish = records.fish++;
    records.captures.insert(records.captures.end(), untagged.begin(), untagged.end());
    std::ranges::sort(records.captures, {}, &Capture::line);
  }
  if (records.captures.empty()) refuse_at(file.name, row.line(), "there are no usable records");
  dates.decide();
  for (Capture& capture : records.captures) capture.moment = dates.settled(capture.moment);

  if (const std::string doubt = doubt_about_unit(records); unit == 0.0 && !doubt.empty())
    file.reading->warn(doubt);
  if (const auto rows = doubtful_rows(records); !rows.empty()) file.reading->doubt(file.name, rows);
  return records;
}

void for_each_fish(std::span<const Capture> captures,
                   const std::function<void(std::span<const Capture>)>& visit) {
  std::vector<int> ends;
  std::vector<Capture> sorted = binned(captures, ends, [](const Capture& x) { return x.fish; });
  int begin = 0;
  for (const int end : ends) {
    const std::span<Capture> fish(sorted.begin() + std::exchange(begin, end), sorted.begin() + end);
    if (fish.size() > 1) {
      std::ranges::sort(fish, [](const Capture& x, const Capture& y) {
        return comes_before(x, y) || (!comes_before(y, x) && x.line < y.line);
      });
    }
    if (!fish.empty()) visit(fish);
  }
}

std::vector<std::string> column_by_line(const TextFile& file, std::string_view column) {
  CsvReader row = open_records(file);
  const auto found = row.find_column(column_names(file, column));
  std::vector<std::string> values;
  while (found && row.next()) {
    values.resize(row.line() + 1);
    if (!is_missing(row[*found])) values.back() = row[*found];
  }
  return values;
}

bool is_records(const TextFile& file) {
  return !parse_number(TokenReader(file).peek()) ||
         find_header(file.text, record_landmarks(*file.reading)).landmarks >= 3;
}

}  // namespace gpufish
