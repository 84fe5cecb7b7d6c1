// Builds a file in ADMB's input form. Numbers keep ten significant figures.
#pragma once

#include <fmt/format.h>

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace gpufish {

class AdmbText {
 public:
  AdmbText& label(std::string_view words) {
    text_.append(words).push_back(' ');
    return *this;
  }
  AdmbText& line(std::string_view words) {
    text_.append(words).push_back('\n');
    return *this;
  }
  AdmbText& comment(std::string_view words) { return label("#").line(words); }

  // An empty list makes no line.
  template <class List, class Field = std::identity>
  AdmbText& row(const List& list, Field field = {}) {
    for (const auto& item : list)
      label(fmt::format("{:.10g}", static_cast<double>(std::invoke(field, item))));
    if (text_.ends_with(' ')) text_.back() = '\n';
    return *this;
  }
  template <class... Numbers>
  AdmbText& values(Numbers... numbers) {
    return row(std::vector{static_cast<double>(numbers)...});
  }
  AdmbText& matrix(std::span<const double> cells, int columns) {
    for (; !cells.empty(); cells = cells.subspan(columns)) row(cells.first(columns));
    return *this;
  }

  std::string text() && { return std::move(text_); }

 private:
  std::string text_;
};

}  // namespace gpufish
