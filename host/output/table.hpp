// A table of results, kept by column. CSV is one way to write it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gpufish {

class Table {
 public:
  // A column's type is the last in this list that any of its cells has.
  enum class Type { kInteger, kNumber, kText };
  struct Column {
    std::string name;
    Type type = Type::kInteger;
    std::vector<double> numbers;                    // NaN where a cell is missing or is text
    std::vector<std::optional<std::string>> texts;  // it ends at the last cell that is text

    bool is_text(std::size_t row) const { return row < texts.size() && texts[row]; }
  };

  Table() = default;
  explicit Table(const std::vector<std::string>& columns);

  Table& add(double number);
  Table& add(int number);
  Table& add(std::string_view text);
  void end_row();

  template <class... Cells>
  void row(const Cells&... cells) {
    (add(cells), ...);
    end_row();
  }

  int rows() const { return static_cast<int>(widths_.size()); }
  const std::vector<Column>& columns() const { return columns_; }
  // Null if there is none.
  const Column* find(std::string_view name) const;

  // Text is quoted if need be, and gets a leading apostrophe if a spreadsheet would run it.
  const std::string& csv() const& { return csv_ = to_csv(); }
  std::string csv() && { return to_csv(); }
  std::string to_csv() const;

 private:
  Column& add_cell(double number, Type type);

  std::vector<Column> columns_;
  std::size_t named_ = 0;    // columns; any others come from rows that were longer
  std::vector<int> widths_;  // of the finished rows
  int width_ = 0;            // of the row in hand
  mutable std::string csv_;
};

// Takes one cell of our own CSV, and its separator.
std::string take_cell(std::string_view& rest);
// From our own CSV. Every cell is text.
Table table_from_csv(std::string_view rest);

// As CSV has it: twelve significant digits, and NA for NaN.
std::string number_text(double number);

}  // namespace gpufish
