#include "host/input/mark_file.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

#include "host/input/error.hpp"
#include "host/input/history_table.hpp"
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

constexpr std::string_view kSiteCodes =
    ".0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
constexpr int kMostCodes = 2000;

void check_codes(const TextFile& file, int line, std::string_view history, int occasions,
                 bool takes_sites) {
  const std::size_t odd = history.find_first_not_of(takes_sites ? kSiteCodes : "01.");
  if (odd != std::string_view::npos) {
    refuse_at(file.name, line, "the history {} has the code {}; {}", shown(history),
              shown(history.substr(odd, 1)),
              takes_sites ? "a code must be a letter, a digit or a dot"
                          : "only live recaptures, of 0, 1 and a dot, can be read here, but "
                            "--model robust takes sites");
  }
  const int most = takes_sites ? kMostCodes : limits::kYears;
  if (std::ssize(history) != occasions || occasions > most) {
    refuse_at(file.name, line, "the history has {} occasions, expected {}{}", history.size(),
              std::min(occasions, most),
              occasions <= most ? "; has a spreadsheet dropped its leading zeros?" : "");
  }
}

void check_record(const TextFile& file, const MarkRecord& record, const MarkRecord& first,
                  bool takes_sites) {
  check_codes(file, record.line, record.words[0], static_cast<int>(first.words[0].size()),
              takes_sites);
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

// Of those columns, the fewest that give every record an animal. Counts of groups have zeros, and
// need no history twice, so if histories repeat, the later columns are covariates.
int columns_of_counts(const TextFile& file, const std::vector<MarkRecord>& records) {
  const int whole = count_columns(records);
  int fewest = 1;
  std::set<std::string_view> histories;
  for (const MarkRecord& record : records) {
    histories.insert(record.words[0]);
    int first = 1;
    while (first < whole && parse_number(record.words[first]) == 0.0) ++first;
    fewest = std::max(fewest, first);
  }
  constexpr std::size_t kFewRecords = 10;
  if (fewest == whole || records.size() < kFewRecords) return whole;
  const std::string choice = fmt::format(
      "{}: the first {} numbers after each history could all be counts of groups, but the first {} "
      "give every record an animal, so the rest may be covariates. Give --groups {} or --groups {}",
      file.name, whole, fewest, fewest, whole);
  if (5 * histories.size() <= 4 * records.size()) {
    file.reading->warn(fmt::format("{}; since histories repeat, {} is assumed", choice, fewest));
    return fewest;
  }
  if (records.size() < 3 * kFewRecords) return whole;
  file.reading->raise(fmt::format("{}; {} is assumed", choice, whole),
                      "Covariates that count as animals make abundance too high");
  return whole;
}

// As in "glabel(2)=Adult males". False if the record is something else.
bool read_label(const TextFile& file, const MarkRecord& record, std::vector<std::string>& labels) {
  constexpr double kMostGroups = 10'000;
  std::string text;
  for (const std::string_view word : record.words) text.append(word).append(" ");
  if (!lower_case(text).starts_with("glabel")) return false;
  const std::size_t open = text.find('(');
  const std::size_t equals = text.find('=');
  const double group =
      open < equals && equals != std::string::npos
          ? parse_number(trimmed(text.substr(open + 1, text.find(')') - open - 1))).value_or(0.0)
          : 0.0;
  if (group < 1.0 || group > kMostGroups || !record.ended)
    refuse_at(file.name, record.line, "{} is not a label such as glabel(1)=Adults;",
              shown(trimmed(text)));
  labels.resize(std::max(labels.size(), static_cast<std::size_t>(group)));
  labels[static_cast<std::size_t>(group) - 1] = trimmed(text.substr(equals + 1));
  return true;
}

bool is_inp_file(const TextFile& file) {
  const std::string ending = file.name.substr(std::min(file.name.rfind('.'), file.name.size()));
  if (folded(ending) == "inp" || trimmed(file.text).starts_with("/*")) return true;
  const MarkRecord first = MarkScanner(file).next(100);
  if (!first.ended) return false;
  const auto is_number = [](std::string_view word) { return parse_number(word).has_value(); };
  const bool has_sites =
      first.words.size() > 1 && first.words[0].size() > 1 &&
      first.words[0].find_first_not_of(kSiteCodes.substr(0, 37)) == std::string_view::npos &&
      std::ranges::all_of(std::span(first.words).subspan(1), is_number);
  return has_sites || folded(first.words[0]).starts_with("glabel") ||
         (first.words.size() > 1 &&
          first.words[0].find_first_not_of("01.") == std::string_view::npos &&
          first.words[0].find_first_of("01") != std::string_view::npos);
}

MarkRows read_inp(const TextFile& file, int columns, int covariates, bool takes_sites) {
  std::vector<MarkRecord> records;
  MarkRows result;
  MarkScanner scanner(file);
  for (MarkRecord record = scanner.next(); !record.words.empty(); record = scanner.next()) {
    if (read_label(file, record, result.labels)) continue;
    records.push_back(std::move(record));
    check_record(file, records.back(), records[0], takes_sites);
  }
  if (records.empty()) refuse_at(file.name, 0, "there are no capture histories");
  const int values = static_cast<int>(records[0].words.size()) - 1;
  if (columns == 0) columns = static_cast<int>(result.labels.size());
  if (columns == 0 && covariates > 0) columns = std::max(1, values - covariates);
  if (columns + covariates > values)
    refuse_at(file.name, records[0].line, "there are {} counts, too few for {} groups{}", values,
              columns, covariates > 0 ? " and " + counted(covariates, "covariate") : "");
  result.columns = columns > 0 ? columns : columns_of_counts(file, records);
  result.covariates = values - result.columns;
  for (const MarkRecord& record : records) {
    for (int column = 0; column < result.columns; ++column) {
      const std::string_view word = record.words[1 + column];
      if (!is_animal_count(word))
        refuse_at(file.name, record.line, "{} is not a count of animals", shown(word));
      if (const double count = parse_number(word).value_or(0.0); count != 0.0)
        result.rows.push_back({record.line,
                               std::string(record.words[0]),
                               count,
                               column,
                               {record.words.end() - covariates, record.words.end()}});
    }
  }
  if (result.rows.empty()) refuse_at(file.name, 0, "every count of animals is 0");
  result.labels.resize(std::min<std::size_t>(result.labels.size(), result.columns));
  result.layout =
      fmt::format("after each history, {} (--groups)",
                  result.columns == 1
                      ? "the first number is the count of animals"
                      : fmt::format("the first {} numbers are counts of animals", result.columns));
  return result;
}

// A capture at any site counts as a 1.
MarkFile live_recaptures_in(const TextFile& file, const MarkRows& rows) {
  MarkFile result{static_cast<int>(rows.rows[0].history.size()),
                  rows.columns,
                  rows.covariates,
                  {},
                  rows.labels,
                  {},
                  rows.layout};
  for (const MarkRows::Row& row : rows.rows) {
    std::string history = row.history;
    std::ranges::replace_if(
        history, [](char code) { return code != '0' && code != '.'; }, '1');
    add_history(file, row.line, history, row.count, row.column, result);
  }
  refuse_live_dead_pairs(file, result);
  return result;
}

}  // namespace

std::vector<std::string> MarkFile::lines() const {
  std::vector<std::string> all{layout};
  if (!first_year)
    all.emplace_back(
        "the occasions are taken to be evenly spaced, so survival is from one to the next");
  if (std::ranges::any_of(groups, [](const Group& x) { return !x.unsought.empty(); }))
    all.emplace_back("the tests of fit leave out histories with a dot after their first capture");
  std::vector<std::string> names;
  for (const std::string& label : labels)
    names.push_back(fmt::format("{} is {}", names.size() + 1, shown(label)));
  if (!names.empty()) all.push_back("groups: " + listed(names));
  return all;
}

void check_history(const TextFile& file, int line, std::string_view history, int occasions) {
  check_codes(file, line, history, occasions, false);
}

bool add_history(const TextFile& file, int line, std::string_view history, double count, int column,
                 MarkFile& histories) {
  if (count == 0.0) return false;
  MarkFile::Group group{{}, std::abs(count), count > 0.0, column};
  for (int j = 0; j < std::ssize(history); ++j) {
    if (history[j] == '1') group.seen.push_back(j);
    if (history[j] == '.' && !group.seen.empty()) group.unsought.push_back(j);
  }
  if (group.seen.empty()) refuse_at(file.name, line, "the history has no capture");
  histories.groups.push_back(std::move(group));
  return true;
}

// In such pairs a 1 in an even place is a death, which neither begins a history nor is followed.
void refuse_live_dead_pairs(const TextFile& file, const MarkFile& histories) {
  constexpr double kLeastChance = 0.01;
  if (histories.occasions % 2 != 0) return;
  double deaths = 0.0;
  double released = 0.0;
  double seen_again = 0.0;
  std::set<int> first_places;
  bool has_deaths = false;
  for (const MarkFile::Group& group : histories.groups) {
    first_places.insert(group.seen.front());
    has_deaths = has_deaths || group.seen.back() % 2 == 1;
    for (const int j : group.seen) {
      if (j % 2 == 1 && (j == group.seen.front() || j != group.seen.back())) return;
      if (j + 1 == histories.occasions) continue;
      (j % 2 == 1 ? deaths : released) += group.count;
      if (j != group.seen.back()) seen_again += group.count;
    }
  }
  // Where few are ever seen again, new animals at every other place alone are the evidence.
  if (!has_deaths ||
      (first_places.size() < 3 && !(std::pow(1.0 - seen_again / released, deaths) < kLeastChance)))
    return;
  refuse_at(file.name, 0,
            "these histories look like MARK's live-dead pairs, as for known fates or dead "
            "recoveries: no fish is first seen in an even place, or seen again after a 1 in one. "
            "Fit them with --model robust --live-dead");
}

bool is_mark_file(const TextFile& file) { return is_inp_file(file) || is_history_table(file); }

MarkFile read_mark_file(const TextFile& file, int columns) {
  if (!is_inp_file(file) && is_history_table(file)) return read_history_table(file);
  return live_recaptures_in(file, read_inp(file, columns, 0, false));
}

MarkRows read_mark_rows(const TextFile& file, int columns, int covariates, bool may_be_paired) {
  if (is_inp_file(file)) {
    MarkRows rows = read_inp(file, columns, covariates, true);
    if (!may_be_paired) live_recaptures_in(file, rows);
    return rows;
  }
  if (covariates > 0) refuse_at(file.name, 0, "--fish-covariates needs an .inp file");
  const MarkFile table = read_history_table(file);
  MarkRows rows{{}, table.columns, 0, table.labels, table.first_year, table.layout};
  for (const MarkFile::Group& x : table.groups) {
    std::string history(table.occasions, '0');
    for (const int j : x.seen) history[j] = '1';
    for (const int j : x.unsought) history[j] = '.';
    rows.rows.push_back({0, history, x.released_at_last ? x.count : -x.count, x.column});
  }
  return rows;
}

}  // namespace gpufish
