#include "host/input/mark_file.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"

namespace gpufish {
namespace {

struct MarkRecord {
  int line = 0;
  std::vector<std::string_view> words;
  bool ended = false;  // by a semicolon
};

// Splits the text at semicolons, and passes over comments.
class MarkScanner {
 public:
  explicit MarkScanner(const TextFile& file) : file_(file), rest_(file.text) {}

  // It has no words at the end of the file.
  MarkRecord next(std::size_t most_words = SIZE_MAX) {
    MarkRecord record;
    while (!rest_.empty() && !record.ended && record.words.size() < most_words) {
      if (rest_.starts_with("/*")) {
        const std::size_t end = rest_.find("*/", 2);
        if (end == std::string_view::npos) refuse_at(file_.name, line_, "this comment has no */");
        take(end + 2);
      } else if (is_space(rest_[0]) || rest_[0] == ';') {
        record.ended = take(1) == ";" && !record.words.empty();
      } else {
        if (record.words.empty()) record.line = line_;
        std::size_t size = 1;
        while (size < rest_.size() && !is_space(rest_[size]) && rest_[size] != ';' &&
               !rest_.substr(size).starts_with("/*"))
          ++size;
        record.words.push_back(take(size));
      }
    }
    return record;
  }

 private:
  std::string_view take(std::size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    line_ += static_cast<int>(std::ranges::count(taken, '\n'));
    rest_.remove_prefix(size);
    return taken;
  }

  const TextFile& file_;
  std::string_view rest_;
  int line_ = 1;
};

void check_record(const TextFile& file, const MarkRecord& record, const MarkRecord& first) {
  const std::string_view history = record.words[0];
  if (const std::size_t odd = history.find_first_not_of("01"); odd != std::string_view::npos) {
    refuse_at(file.name, record.line,
              "the history {} has the code {}; only live recaptures, of 0 and 1, can be read",
              shown(history), shown(history.substr(odd, 1)));
  }
  if (history.size() != first.words[0].size() || std::ssize(history) > limits::kYears) {
    refuse_at(file.name, record.line, "the history has {} occasions, expected {}", history.size(),
              std::min<std::size_t>(first.words[0].size(), limits::kYears));
  }
  if (!record.ended) refuse_at(file.name, record.line, "the record does not end with a semicolon");
  if (record.words.size() < 2) refuse_at(file.name, record.line, "the history has no count");
  if (record.words.size() != first.words.size()) {
    refuse_at(file.name, record.line,
              "{} values follow the history, but {} on line {}; is a semicolon missing?",
              record.words.size() - 1, first.words.size() - 1, first.line);
  }
  for (const std::string_view word : std::span(record.words).subspan(1)) {
    if (!parse_number(word)) refuse_at(file.name, record.line, "{} is not a number", shown(word));
  }
}

bool is_animal_count(std::string_view word) {
  const double value = parse_number(word).value_or(0.5);
  return value == std::floor(value) && std::abs(value) <= limits::kRecords;
}

// A file of single animals has a 1 in one group's column, and their covariates come after those.
int count_columns(const std::vector<MarkRecord>& records) {
  int columns = 1;
  const auto all = [&](const auto& holds) { return std::ranges::all_of(records, holds); };
  const auto is_one_animal = [&](const MarkRecord& record) {
    double animals = 0.0;
    for (int i = 1; i <= columns; ++i)
      animals += std::abs(parse_number(record.words[i]).value_or(0.0));
    return animals == 1.0;
  };
  while (columns + 1 < std::ssize(records[0].words) && !all(is_one_animal) &&
         all([&](const MarkRecord& record) { return is_animal_count(record.words[columns + 1]); }))
    ++columns;
  return columns;
}

}  // namespace

bool is_mark_file(const TextFile& file) {
  const std::string ending = file.name.substr(std::min(file.name.rfind('.'), file.name.size()));
  if (folded(ending) == "inp" || trimmed(file.text).starts_with("/*")) return true;
  const MarkRecord first = MarkScanner(file).next(100);
  return first.ended && first.words.size() > 1 &&
         first.words[0].find_first_not_of("01") == std::string_view::npos;
}

MarkFile read_mark_file(const TextFile& file, int columns) {
  std::vector<MarkRecord> records;
  MarkScanner scanner(file);
  for (MarkRecord record = scanner.next(); !record.words.empty(); record = scanner.next()) {
    records.push_back(std::move(record));
    check_record(file, records.back(), records[0]);
  }
  if (records.empty()) refuse_at(file.name, 0, "there are no capture histories");
  const int values = static_cast<int>(records[0].words.size()) - 1;
  if (columns > values)
    refuse_at(file.name, records[0].line, "there are {} counts, too few for {} groups", values,
              columns);

  MarkFile result{static_cast<int>(records[0].words[0].size()),
                  columns > 0 ? columns : count_columns(records)};
  result.covariates = values - result.columns;
  for (const MarkRecord& record : records) {
    std::vector<int> seen;
    for (int j = 0; j < result.occasions; ++j) {
      if (record.words[0][j] == '1') seen.push_back(j);
    }
    for (int column = 0; column < result.columns; ++column) {
      const std::string_view word = record.words[1 + column];
      if (!is_animal_count(word))
        refuse_at(file.name, record.line, "{} is not a count of animals", shown(word));
      const double count = parse_number(word).value_or(0.0);
      if (count == 0.0) continue;
      if (seen.empty()) refuse_at(file.name, record.line, "the history has no capture");
      result.groups.push_back({seen, std::abs(count), count > 0.0, column});
    }
  }
  return result;
}

}  // namespace gpufish
