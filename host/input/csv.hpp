// Delimited text with a header row: commas, semicolons, tabs or bars, quoted as in RFC 4180.
#pragma once

#include <deque>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/input/files.hpp"

namespace gpufish {

// The kind of the RowFault that --decimal mends.
inline constexpr std::string_view kAmbiguousComma = "an ambiguous comma";

struct HeaderLine {
  std::size_t offset = 0;
  int line = 1;
  char separator = ',';
  int landmarks = 0;
  int fields = 0;
};

HeaderLine find_header(std::string_view text, const std::vector<std::string_view>& landmarks);

class CsvReader {
 public:
  // The header is the early line that has the most of these names, so titles may come before it.
  CsvReader(const TextFile& file, const std::vector<std::string_view>& landmarks);

  const std::vector<std::string>& header() const { return header_; }
  // For a message.
  std::string header_list() const;
  // The one column with any of these names, compared without case or punctuation.
  std::optional<std::size_t> find_column(const std::vector<std::string_view>& names) const;
  // Refuses the file if there is none.
  std::size_t column(std::string_view what, const std::vector<std::string_view>& names) const;

  // Moves to the next row that is not empty; false at the end.
  bool next();
  // The same, but it passes over rows that cannot be split into the header's fields.
  bool next_readable();
  int line() const { return line_; }
  // Trimmed, and valid as long as the reader and its file.
  std::string_view operator[](std::size_t column) const { return fields_[column]; }
  // Takes a decimal comma too. It refuses a comma that could also mark thousands.
  std::optional<double> number(std::size_t column) const;
  // These refuse anything else.
  double within(std::size_t column, double lowest, double highest) const;
  double whole(std::size_t column, double lowest, double highest) const;

 private:
  bool read_row();
  bool has_row_names() const;
  std::string_view read_quoted();

  const TextFile& file_;
  const char* at_;
  const char* end_;
  char separator_ = ',';
  int header_line_ = 1;
  int line_ = 0;
  int next_line_ = 1;
  std::vector<std::string> header_;
  std::size_t named_ = 0;  // the columns up to the last that has a name
  std::vector<std::string_view> fields_;
  std::deque<std::string> unescaped_;
};

}  // namespace gpufish
