#include "host/commands/frame.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "host/output/table.hpp"

namespace gpufish {
namespace {

void add_quoted(const std::string& text, std::string& csv) {
  csv += '"';
  for (const char c : text) csv.append(c == '"' ? 2 : 1, c);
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

}  // namespace gpufish
