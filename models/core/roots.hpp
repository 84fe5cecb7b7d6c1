// The root of a falling function, for any number type.
#pragma once

#include "models/core/number.hpp"

namespace gpufish {

// NaN unless the function is above zero at `lowest` and not at `highest`. Bisection carries no
// derivative; the last, Newton's, step gives a dual number that of the implicit function.
template <class Real, class Function>
GPUFISH_HD Real falling_root(const Function& function, double lowest, double highest) {
  constexpr int kHalvings = 26;
  constexpr int kLast = kHalvings + 2;
  const double least = (highest - lowest) / (1 << kHalvings);
  Real low(lowest);
  Real ends[2] = {};
  double step = highest - lowest;
  // One call site keeps the code small. The last two calls are at the ends of the final bracket.
  for (int i = 0; i < kLast; ++i) {
    step = i < kHalvings ? 0.5 * step : (i - kHalvings) * least;
    const Real value = function(low + step);
    if (i < kHalvings) low = select(value > 0.0, low + step, low);
    ends[i % 2] = value;
  }
  const auto bracketed = ends[0] > 0.0 && !(ends[1] > 0.0);
  return select(bracketed, low + least * (ends[0] / (ends[0] - ends[1])), Real(double{kMissing}));
}

}  // namespace gpufish
