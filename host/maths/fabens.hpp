// Fabens' (1965) form of the von Bertalanffy curve, by least squares.
#pragma once

#include <span>

#include "models/core/number.hpp"

namespace gpufish {

struct GrowthPair {
  double from;  // mm
  double growth;
  double years;
};

struct FabensCurve {
  double linf = 0.0;
  double k = 0.0;

  double growth(double length, double years) const {
    return (linf - length) * -std::expm1(-k * years);
  }
};

// Its k is within 5% of the best. There must be a pair.
FabensCurve fit_fabens(std::span<const GrowthPair> pairs, double lowest_linf = -kInfinity,
                       double highest_linf = kInfinity);

}  // namespace gpufish
