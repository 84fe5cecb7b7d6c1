#include "host/commands/frame.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>

#include "host/input/text.hpp"
#include "host/output/table.hpp"
#include "models/core/number.hpp"

namespace gpufish {
namespace {

void add_quoted(const std::string& text, std::string& csv) {
  csv += '"';
  for (const char c : text) {
    if (c == '"') csv += c;
    csv += c;
  }
  csv += '"';
}

void add_exact(double number, bool is_date, std::string& csv) {
  constexpr double kDaysInRange = 1e7;
  const auto end = std::back_inserter(csv);
  if (!std::isfinite(number)) {
    csv += number_text(number);
  } else if (is_date && std::abs(number) < kDaysInRange) {
    const std::chrono::year_month_day date{
        std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(number))))};
    fmt::format_to(end, FMT_COMPILE("{:04}-{:02}-{:02}"), int{date.year()}, unsigned{date.month()},
                   unsigned{date.day()});
  } else if (std::abs(number) >= 0x1p53) {
    // A tag this long has lost digits already, and in this form the reader says so.
    fmt::format_to(end, "{:E}", number);
  } else if (number == std::floor(number)) {
    csv += fmt::format_int(static_cast<std::int64_t>(number)).c_str();
  } else {
    fmt::format_to(end, FMT_COMPILE("{}"), number);
  }
}

// False if any cell is text.
bool take_numbers(FrameColumn& column, std::optional<double> (*read_number)(const std::string&)) {
  using namespace std::string_view_literals;
  column.numbers.reserve(column.texts.size());
  bool has_whole = false;
  bool has_real = false;
  for (const std::optional<std::string>& cell : column.texts) {
    std::optional<double> number = kMissing;
    if (cell && !cell->empty() && *cell != "NA"sv) {
      int whole = 0;
      const auto [end, error] = std::from_chars(cell->data(), cell->data() + cell->size(), whole);
      const bool is_whole = error == std::errc{} && *end == '\0';
      (is_whole ? has_whole : has_real) = true;
      number = is_whole ? whole : read_number(*cell);
      if (*cell == "Inf"sv || *cell == "-Inf"sv) number = *cell == "Inf"sv ? kInfinity : -kInfinity;
    }
    if (!number) return false;
    column.numbers.push_back(*number);
  }
  column.are_whole = has_whole && !has_real;
  return true;
}

}  // namespace

std::string frame_csv(const std::vector<FrameColumn>& columns) {
  std::string csv;
  std::size_t rows = 0;
  for (const FrameColumn& column : columns) {
    add_quoted(column.name, csv);
    csv += &column == &columns.back() ? '\n' : ',';
    rows = std::max({rows, column.numbers.size(), column.texts.size()});
  }
  for (std::size_t row = 0; row < rows; ++row) {
    for (const FrameColumn& column : columns) {
      if (!column.numbers.empty()) {
        add_exact(column.numbers.at(row), column.are_dates, csv);
      } else if (const auto& text = column.texts.at(row)) {
        add_quoted(*text, csv);
      } else {
        csv += "NA";
      }
      csv += &column == &columns.back() ? '\n' : ',';
    }
  }
  return csv;
}

std::vector<FrameColumn> result_columns(std::string_view file, std::string_view csv,
                                        std::optional<double> (*read_number)(const std::string&)) {
  // The draws of management trials have no column for each quantity.
  const bool has_draws =
      is_among(file, "draws.csv truths.csv standard_errors.csv") && !csv.starts_with("case,");
  std::vector<FrameColumn> columns;
  const auto lines = std::ranges::count(csv, '\n');
  while (!csv.empty() && (columns.empty() || csv.data()[-1] != '\n'))
    columns.emplace_back(FrameColumn{take_cell(csv)}).texts.reserve(lines);
  while (!csv.empty()) {
    for (FrameColumn& column : columns) column.texts.emplace_back(take_cell(csv));
  }
  for (FrameColumn& column : columns) {
    const bool names_things =
        !has_draws &&
        is_among(column.name,
                 "quantity index parameter tag gear trip fleet scenario reason option rule");
    column.is_text = names_things || !take_numbers(column, read_number);
    column.is_text ? column.numbers.clear() : column.texts.clear();
    for (std::optional<std::string>& cell : column.texts) {
      if (!names_things && cell == "NA") cell.reset();
    }
    if (has_draws && !is_among(column.name, "replicate .chain .iteration .draw"))
      column.are_whole = false;
  }
  return columns;
}

}  // namespace gpufish
