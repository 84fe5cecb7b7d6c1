#include "host/output/table.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace gpufish {
namespace {

// Such as an index before year 0.
bool is_negative_integer(std::string_view text) {
  return text.size() > 1 && text[0] == '-' &&
         text.find_first_not_of("0123456789", 1) == std::string_view::npos;
}

}  // namespace

Table::Table(const std::vector<std::string>& columns) {
  for (const std::string& column : columns) add(column);
  end_row();
}

Table& Table::add(double number) {
  if (std::isnan(number)) return add("NA");
  if (std::isinf(number)) {
    csv_ += number > 0.0 ? "Inf," : "-Inf,";
    return *this;
  }
  std::array<char, 32> text{};
  const auto end = std::to_chars(text.begin(), text.end(), number + 0.0,  // never -0
                                 std::chars_format::general, 12);
  csv_.append(text.begin(), end.ptr) += ',';
  return *this;
}

Table& Table::add(int number) {
  csv_.append(std::to_string(number)) += ',';
  return *this;
}

Table& Table::add(std::string_view text) {
  const bool formula = text.find_first_of("=+-@\t\r") == 0 && !is_negative_integer(text);
  const bool quoted = text.find_first_of(",\"\r\n") != std::string_view::npos;
  if (quoted) csv_ += '"';
  if (formula) csv_ += '\'';
  for (const char c : text) csv_.append(c == '"' ? 2 : 1, c);
  csv_ += quoted ? "\"," : ",";
  return *this;
}

void Table::end_row() { csv_.back() = '\n'; }

}  // namespace gpufish
