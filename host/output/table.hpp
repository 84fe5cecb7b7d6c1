// A CSV file in the making.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace gpufish {

class Table {
 public:
  Table() = default;
  explicit Table(const std::vector<std::string>& columns);

  // Twelve significant digits; NaN is NA.
  Table& add(double number);
  Table& add(int number);
  // Quoted if need be. Text that a spreadsheet would run as a formula gets a leading apostrophe.
  Table& add(std::string_view text);
  void end_row();

  template <class... Cells>
  void row(const Cells&... cells) {
    (add(cells), ...);
    end_row();
  }

  const std::string& csv() const& { return csv_; }
  std::string csv() && { return std::move(csv_); }

 private:
  std::string csv_;
};

}  // namespace gpufish
