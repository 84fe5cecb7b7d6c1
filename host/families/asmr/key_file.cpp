// A user's age-length key, wide (length, then a column for each age) or long (length, age,
// probability).
#include <algorithm>
#include <cmath>
#include <set>

#include "host/families/asmr/ageing.hpp"
#include "host/input/csv.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"

namespace gpufish::asmr {
namespace {

// Takes 7, and also "age7" or R's "X7".
int age_index(std::string_view text, const Biology& biology, const TextFile& file, int line) {
  const auto age =
      parse_number(text.substr(std::min(text.find_first_of("-0123456789"), text.size())));
  if (!age || *age != std::floor(*age) || *age < biology.first_age || *age > biology.last_age) {
    refuse_at(file.name, line, "{} is not an age from {} to {}", shown(text), biology.first_age,
              biology.last_age);
  }
  return static_cast<int>(*age) - biology.first_age;
}

// Remarks and totals have no number in their names.
std::vector<std::size_t> age_columns(const TextFile& file, const CsvReader& row,
                                     std::size_t length_column) {
  std::vector<std::size_t> columns;
  std::vector<std::string> others;
  for (std::size_t column = 0; column < row.header().size(); ++column) {
    const std::string& title = row.header()[column];
    if (column == length_column || title.empty()) continue;
    if (title.find_first_of("0123456789") == std::string::npos) {
      others.push_back(shown(title));
    } else {
      columns.push_back(column);
    }
  }
  if (!others.empty()) {
    file.reading->warn(fmt::format("{}: these columns name no age, and are not used: {}", file.name,
                                   listed(others)));
  }
  return columns;
}

}  // namespace

KeyFile read_key_file(const TextFile& file, const Biology& biology) {
  const std::vector<std::string_view> lengths{"LENGTH", "TL", "TOTAL_LENGTH", "LENGTH_MM"};
  CsvReader row(file, lengths);
  const int header_line = row.line();
  const std::size_t length_column = row.column("length", lengths);
  const auto age_column = row.find_column({"age"});
  const std::vector<std::size_t> wide =
      age_column ? std::vector<std::size_t>{} : age_columns(file, row, length_column);
  const auto read = [&](std::size_t column) {
    // A pivot table leaves a count of 0 blank.
    if (column != length_column && is_missing(row[column])) return 0.0;
    const auto value = row.number(column);
    if (value && *value >= 0.0 && *value < 1e100) return *value;
    refuse_at(file.name, row.line(), "{} in column {} is not a number of 0 or more",
              shown(row[column]), shown(row.header()[column]));
  };

  KeyFile key{file.name};
  std::map<double, int> lines;
  std::set<std::pair<double, int>> seen;
  const auto add = [&](int age, double weight) {
    const double length = read(length_column);
    if (!seen.emplace(length, age).second) {
      refuse_at(file.name, row.line(), "length {} and age {} appear twice", length,
                biology.first_age + age);
    }
    lines.emplace(length, row.line());
    key.rows.try_emplace(length, biology.ages()).first->second[age] = weight;
  };
  while (row.next()) {
    if (folded(row[length_column]).ends_with("total")) continue;
    if (age_column) {
      add(age_index(row[*age_column], biology, file, row.line()),
          read(row.column("probability", {"probability", "p", "weight", "count"})));
      continue;
    }
    for (const std::size_t column : wide)
      add(age_index(row.header()[column], biology, file, header_line), read(column));
  }
  if (key.rows.empty()) refuse_at(file.name, header_line, "the key has no ages or no rows");
  for (const auto& [length, weights] : key.rows) {
    if (std::ranges::max(weights) > 0.0) continue;
    refuse_at(file.name, lines[length], "every age has probability 0 at length {}", length);
  }
  return key;
}

}  // namespace gpufish::asmr
