// Length classes of equal width, in cm, and growth between them.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace gpufish {

inline constexpr double kMmPerCm = 10.0;

struct LengthClasses {
  double first_edge = 0.0;
  double width = 1.0;
  int count = 0;

  double edge(int j) const { return first_edge + j * width; }
  double middle(int j) const { return edge(j) + 0.5 * width; }
  // It may lie beyond either end.
  int place_of(double length) const {
    return static_cast<int>(
        std::clamp(std::floor((length - first_edge) / width + 1e-9), -1.0, 1.0 * count));
  }
  int nearest(double length) const { return std::clamp(place_of(length), 0, count - 1); }
};

// The published chub assessment's, and the default.
inline constexpr LengthClasses kChubClasses{5.0, 1.0, 45};

struct SizeTransitions {
  int first_year = 0;
  int years = 0;
  LengthClasses classes;
  std::vector<double> shares;  // [year][from][to]

  // Where the file says so.
  std::string file;
  int years_line = 0;
  int edges_line = 0;
};

}  // namespace gpufish
