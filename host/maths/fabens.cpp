#include "host/maths/fabens.hpp"

#include <algorithm>

namespace gpufish {

FabensCurve fit_fabens(std::span<const GrowthPair> pairs, double lowest_linf, double highest_linf) {
  constexpr double kSlowest = 0.005;
  constexpr int kSteps = 70;
  FabensCurve best;
  double least = kInfinity;
  for (int step = 0; step <= kSteps; ++step) {
    const double k = kSlowest * std::pow(1.1, step);
    double xx = 0.0;
    double xy = 0.0;
    double yy = 0.0;
    for (const GrowthPair& pair : pairs) {
      const double x = -std::expm1(-k * pair.years);
      const double y = pair.growth + x * pair.from;
      xx += x * x;
      xy += x * y;
      yy += y * y;
    }
    const double linf = std::clamp(xy / xx, lowest_linf, highest_linf);
    const double squares = yy - linf * (2.0 * xy - linf * xx);
    if (step > 0 && !(squares < least)) continue;
    least = squares;
    best = {linf, k};
  }
  return best;
}

}  // namespace gpufish
