// An axis: its round limits, its ticks, and where a value falls on the page.
#pragma once

#include <string>
#include <vector>

namespace gpufish::report {

struct Tick {
  double value;
  std::string label;
};

struct Axis {
  double lowest = 0.0;
  double highest = 1.0;
  std::vector<Tick> ticks;
  // Where those limits are drawn.
  double start = 0.0;
  double end = 1.0;

  // Values far off the page are brought near it, since viewers cannot draw just any number.
  double place(double value) const;
};

// It covers the two values with a little to spare. With `whole`, ticks are whole numbers.
Axis number_axis(double lowest, double highest, bool whole);
Axis category_axis(const std::vector<std::string>& names);

}  // namespace gpufish::report
