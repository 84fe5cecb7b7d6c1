// The data frames of R and pandas. One that comes in is read as a file in memory, and so meets the
// same checks. One that goes out has just the digits of its file.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace gpufish {

struct FrameColumn {
  std::string name;
  // It has these, or else texts. NaN is missing.
  std::vector<double> numbers;
  bool are_dates = false;  // in days since 1970
  std::vector<std::optional<std::string>> texts;
  // For results.
  bool is_text = false;
  bool are_whole = false;
};

// Numbers keep every digit. Each row is a line, unless a text has a line break.
std::string frame_csv(const std::vector<FrameColumn>& columns);

// Of a CSV file of results, with that name. Names and indices stay text, even where they look like
// numbers or like NA. R reads numbers by a rule of its own, so it gives `read_number`.
std::vector<FrameColumn> result_columns(std::string_view file, std::string_view csv,
                                        std::optional<double> (*read_number)(const std::string&));

}  // namespace gpufish
