// A data frame of R or pandas, as a file in memory. It so meets the same checks as any other file.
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
};

// Numbers keep every digit. Each row is a line, unless a text has a line break.
std::string frame_csv(const std::vector<FrameColumn>& columns);

}  // namespace gpufish
