// The text of a workbook's cells, which rests on tables that all its sheets share.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/input/zipped_xml.hpp"

namespace gpufish {

// It stands for such a cell, which is so a fault only in a column that is used.
inline constexpr std::string_view kUnsavedFormula = "=a formula with no saved value";

// Gathers a string, which is in one piece or in a piece for each font.
class RichText {
 public:
  void open(std::string_view name) { phonetic_ = phonetic_ || name == "rPh"; }
  void close(std::string_view name, std::string_view text);
  // Leaves it empty.
  std::string take();

 private:
  std::string text_;
  bool phonetic_ = false;
};

// Turns each _xHHHH_, in which OOXML writes a control character, into that character.
std::string unescaped(std::string_view text);

class CellFormats {
 public:
  // The two paths are of parts that the archive may lack.
  CellFormats(const ZippedXml& archive, const std::string& strings, const std::string& style_sheet,
              bool from_1904);

  // Null if there is none.
  const std::string* shared_string(std::string_view index) const;
  // A date in ISO form, a code with its leading zeros, or the number.
  std::string number(std::string_view value, int style) const;

  struct Style {
    bool is_date = false;
    int digits = 0;  // to which it pads a whole number
  };

 private:
  bool from_1904_;
  std::vector<std::string> strings_;
  std::vector<Style> styles_;
};

}  // namespace gpufish
