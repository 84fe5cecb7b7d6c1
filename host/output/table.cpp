#include "host/output/table.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "models/core/number.hpp"

namespace gpufish {
namespace {

std::string csv_text(std::string_view text) {
  // An index may be a year before year 0.
  const bool is_negative_integer = text.size() > 1 && text[0] == '-' &&
                                   text.find_first_not_of("0123456789", 1) == std::string::npos;
  std::string cell = text.find_first_of("=+-@\t\r") == 0 && !is_negative_integer ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return text.find_first_of(",\"\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

}  // namespace

std::string take_cell(std::string_view& rest) {
  std::size_t end = 0;
  while (end < rest.size() && rest[end] != ',' && rest[end] != '\n' && rest[end] != '"') ++end;
  std::string cell(rest.substr(0, end));
  for (bool quoted = false;
       end < rest.size() && (quoted || (rest[end] != ',' && rest[end] != '\n')); ++end) {
    if (rest[end] != '"' || (!quoted && end > 0)) cell += rest[end];
    if (rest[end] == '"') quoted = !quoted;
  }
  rest.remove_prefix(std::min(end + 1, rest.size()));
  if (cell.starts_with('\'') && cell.find_first_of("=+-@\t\r") == 1) cell.erase(0, 1);
  return cell;
}

Table table_from_csv(std::string_view rest) {
  std::vector<std::string> names;
  while (!rest.empty() && (names.empty() || rest.data()[-1] != '\n'))
    names.push_back(take_cell(rest));
  Table table(names);
  while (!rest.empty()) {
    table.add(take_cell(rest));
    if (rest.data()[-1] == '\n') table.end_row();
  }
  return table;
}

std::string number_text(double number) {
  if (!std::isfinite(number)) return std::isnan(number) ? "NA" : (number > 0.0 ? "Inf" : "-Inf");
  std::array<char, 32> text{};
  // Adding 0 turns -0 into 0.
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number + 0.0,
                                     std::chars_format::general, 12)
                           .ptr};
}

Table::Table(const std::vector<std::string>& columns) : named_(columns.size()) {
  for (const std::string& name : columns) columns_.push_back({name});
}

Table::Column& Table::add_cell(double number, Type type) {
  if (width_ == std::ssize(columns_))
    columns_.push_back({.numbers = std::vector(widths_.size(), kMissing)});
  Column& column = columns_[width_++];
  column.type = std::max(column.type, type);
  column.numbers.push_back(number);
  return column;
}

Table& Table::add(double number) {
  add_cell(number, Type::kNumber);
  return *this;
}

Table& Table::add(int number) {
  add_cell(number, Type::kInteger);
  return *this;
}

Table& Table::add(std::string_view text) {
  Column& column = add_cell(kMissing, Type::kText);
  column.texts.resize(column.numbers.size());
  column.texts.back() = text;
  return *this;
}

void Table::end_row() {
  widths_.push_back(width_);
  while (width_ < std::ssize(columns_)) add_cell(kMissing, Type::kInteger);
  width_ = 0;
}

const Table::Column* Table::find(std::string_view name) const {
  const auto found = std::ranges::find(columns_, name, &Column::name);
  return found == columns_.end() ? nullptr : &*found;
}

std::string Table::to_csv() const {
  std::string csv;
  for (std::size_t c = 0; c < named_; ++c)
    csv.append(csv_text(columns_[c].name)) += c + 1 < named_ ? ',' : '\n';
  for (int row = 0; row < rows(); ++row) {
    for (int c = 0; c < widths_[row]; ++c) {
      const Column& column = columns_[c];
      csv += column.is_text(row) ? csv_text(column.texts[row].value_or(""))
                                 : number_text(column.numbers[row]);
      csv += c + 1 < widths_[row] ? ',' : '\n';
    }
  }
  return csv;
}

}  // namespace gpufish
