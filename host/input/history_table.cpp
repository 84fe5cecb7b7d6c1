#include "host/input/history_table.hpp"

#include <algorithm>

#include "host/input/columns.hpp"
#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "host/input/rows.hpp"

namespace gpufish {
namespace {

// RMark's own files have spaces between their fields.
TextFile with_separators(const TextFile& file, std::size_t most_bytes = std::string::npos) {
  TextFile table{file.name, file.text.substr(0, most_bytes), 0, 0, file.reading};
  if (table.text.size() < file.text.size()) table.text.resize(table.text.rfind('\n') + 1);
  if (table.text.find_first_of(",;\t|") != std::string::npos) return table;
  std::string text;
  bool is_quoted = false;
  for (const std::string& line : split(table.text, '\n')) {
    for (const char c : line) {
      is_quoted = is_quoted != (c == '"');
      if (c != ' ' || is_quoted) {
        text += c;
      } else if (text.back() != ',') {
        text += ',';
      }
    }
    text += '\n';
  }
  table.text = std::move(text);
  return table;
}

CsvReader open_histories(const TextFile& file) {
  return {file, {"ch", "freq", "id", "history", "group", "sex"}};
}

// As 2014 in "y2014", if the title ends in a number.
std::optional<double> number_in(const std::string& title) {
  return parse_number(title.substr(title.find_last_not_of("0123456789") + 1));
}

struct HistoryColumns {
  std::optional<std::size_t> history;
  std::optional<std::size_t> count;
  std::vector<std::size_t> occasions;

  explicit HistoryColumns(CsvReader row)
      : history(row.find_column({"ch", "history", "capture_history", "encounter_history"})),
        count(row.find_column({"freq", "frequency", "count", "n"})) {
    const std::vector<std::string>& titles = row.header();
    std::vector<int> flags(titles.size());
    std::vector<int> others(titles.size());
    int histories = 0;
    int rows = 0;
    for (; rows < 200 && row.next_readable(); ++rows) {
      if (history && row[*history].find_first_not_of("01.") == std::string::npos) ++histories;
      for (std::size_t i = 0; i < titles.size(); ++i) {
        const std::string_view value = without_zero_fraction(row[i]);
        if (!is_missing(value) && value != ".")
          ++(value == "0" || value == "1" ? flags : others)[i];
      }
    }
    if (histories == 0) history.reset();
    if (history) return;
    // One stray cell is a fault in an occasion, which the reader will name.
    for (std::size_t i = 0; i < titles.size(); ++i) {
      if (flags[i] > 10 * others[i] && i != count &&
          !is_among(folded(titles[i]), "sex male female adult group age"))
        occasions.push_back(i);
    }
    const auto has_no_number = [&](std::size_t i) { return !number_in(titles[i]); };
    if (std::ssize(occasions) - std::ranges::count_if(occasions, has_no_number) >= 3)
      std::erase_if(occasions, has_no_number);
    if (occasions.size() < 3) occasions.clear();
  }
};

class TableReader {
 public:
  explicit TableReader(const TextFile& file)
      : file_(with_separators(file)),
        row_(open_histories(file_)),
        layout_(row_),
        group_(find_column(file_, row_, "group")) {
    if (!group_ && file.reading->columns.contains("group"))
      refuse_at(file.name, row_.line(), "there is no column {}",
                shown(file.reading->columns.at("group")));
    place_occasions();
  }

  MarkFile read() {
    std::vector<std::string> keys;
    while (row_.next()) {
      const std::string history = history_in_row();
      if (keys.empty()) result_.occasions = static_cast<int>(history.size());
      check_history(file_, row_.line(), history, result_.occasions);
      const double count =
          layout_.count ? row_.whole(*layout_.count, -limits::kRecords, limits::kRecords) : 1.0;
      if (!add_history(file_, row_.line(), history, count, 0, result_)) continue;
      keys.push_back(group_ ? value_key(row_[*group_]) : "");
    }
    if (keys.empty()) refuse_at(file_.name, 0, "there are no capture histories");
    const std::set<std::string> names(keys.begin(), keys.end());
    if (names.size() > limits::kFleets)
      refuse_at(file_.name, 0, "the column of groups has {} values, and the limit is {}",
                names.size(), limits::kFleets);
    for (std::size_t i = 0; i < keys.size(); ++i)
      result_.groups[i].column =
          static_cast<int>(std::distance(names.begin(), names.find(keys[i])));
    result_.columns = static_cast<int>(names.size());
    if (group_) result_.labels.assign(names.begin(), names.end());
    result_.layout = describe();
    refuse_live_dead_pairs(file_, result_);
    return std::move(result_);
  }

 private:
  // Titles that are rising years give the calendar. A year that has no column was not sampled.
  void place_occasions() {
    std::vector<int> years;
    for (const std::size_t i : layout_.occasions) {
      const double year = number_in(row_.header()[i]).value_or(0.0);
      if (year >= 1800 && year <= 2200) years.push_back(static_cast<int>(year));
    }
    const bool are_years = !years.empty() && years.size() == layout_.occasions.size();
    if (are_years && std::set(years.begin(), years.end()).size() < years.size())
      refuse_at(file_.name, row_.line(),
                "two columns are of one year, but an occasion must be a year");
    if (are_years) result_.first_year = std::ranges::min(years);
    for (int k = 0; k < std::ssize(layout_.occasions); ++k)
      places_.push_back(are_years ? years[k] - *result_.first_year : k);
  }

  std::string history_in_row() const {
    if (layout_.history) return std::string(row_[*layout_.history]);
    std::string history(std::ranges::max(places_) + 1, '0');
    for (std::size_t k = 0; k < places_.size(); ++k) {
      const std::string_view value = without_zero_fraction(row_[layout_.occasions[k]]);
      // A blank may mean "not caught" as well as "not sought", so it is not guessed at.
      const bool is_unsought =
          value == "." || (!value.empty() && is_missing(value, file_.reading->missing));
      if (!is_unsought && value != "0" && value != "1") {
        refuse_at(file_.name, row_.line(),
                  "{} under {} must be 1 for caught, 0 for not caught, or NA for not sought",
                  shown(value), shown(row_.header()[layout_.occasions[k]]));
      }
      history[places_[k]] = is_unsought ? '.' : value[0];
    }
    return history;
  }

  std::string describe() const {
    std::vector<std::string> used;
    std::vector<std::string> unused;
    for (std::size_t i = 0; i < row_.header().size(); ++i) {
      const bool is_used = i == layout_.history || i == layout_.count || i == group_ ||
                           std::ranges::count(layout_.occasions, i) > 0;
      if (!row_.header()[i].empty()) (is_used ? used : unused).push_back(shown(row_.header()[i]));
    }
    return "columns: " + listed(used) + (unused.empty() ? "" : "; not used: " + listed(unused));
  }

  TextFile file_;
  CsvReader row_;
  HistoryColumns layout_;
  std::optional<std::size_t> group_;
  std::vector<int> places_;  // of the columns of occasions
  MarkFile result_;
};

}  // namespace

bool is_history_table(const TextFile& file) {
  try {
    const TextFile top = with_separators(file, 1 << 15);
    if (trimmed(top.text).empty() || !is_records(top)) return false;
    const CsvReader records = open_records(top);
    if (find_column(top, records, "date") || find_column(top, records, "year")) return false;
    const HistoryColumns layout(open_histories(top));
    return layout.history || !layout.occasions.empty();
  } catch (const InputError&) {
    return false;  // whichever reader takes it will say what is wrong
  }
}

MarkFile read_history_table(const TextFile& file) { return TableReader(file).read(); }

}  // namespace gpufish
