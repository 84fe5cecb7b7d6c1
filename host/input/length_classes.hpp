// Length classes of equal width, in cm.
#pragma once

#include <algorithm>
#include <cmath>

#include "host/input/options.hpp"
#include "host/input/tokens.hpp"

namespace gpufish {

inline constexpr double kMmPerCm = 10.0;

struct LengthClasses {
  double first_edge = 0.0;
  double width = 1.0;
  int count = 0;

  double edge(int j) const { return first_edge + j * width; }
  // It may lie beyond either end.
  int place_of(double length) const {
    return static_cast<int>(
        std::clamp(std::floor((length - first_edge) / width + 1e-9), -1.0, 1.0 * count));
  }
  int nearest(double length) const { return std::clamp(place_of(length), 0, count - 1); }
};

// The published chub assessment's, and the default.
inline constexpr LengthClasses kChubClasses{5.0, 1.0, 45};

// That many evenly spaced edges, in the file's own unit.
LengthClasses read_edges(TokenReader& in, int count);

// From --classes-cm, with `fewest` to `most` classes.
LengthClasses read_classes(Options& options, const LengthClasses& usual, int fewest, int most);

int read_steps_per_year(Options& options);

}  // namespace gpufish
