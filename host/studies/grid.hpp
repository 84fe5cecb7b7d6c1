// A sweep's designs: every combination of the values in the [grid] table.
#pragma once

#include "host/input/options.hpp"

namespace gpufish {

class DesignGrid {
 public:
  // `allowed` are the options that a grid may vary.
  DesignGrid(const Options& options, const std::vector<OptionSpec>& allowed);

  int size() const { return size_; }
  const std::vector<Setting>& axes() const { return axes_; }
  std::vector<std::string> columns() const;
  // Its values as they are shown, with spaces between the items of a list.
  std::vector<std::string> labels(int design) const;
  // The base options with the design's values in force.
  Options options(int design, Options base) const;

 private:
  // The last key varies fastest.
  std::vector<std::string> values(int design) const;

  std::vector<Setting> axes_;  // with the option's name as the path
  std::vector<bool> lists_;
  int size_ = 1;
};

}  // namespace gpufish
