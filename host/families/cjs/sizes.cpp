#include "host/families/cjs/sizes.hpp"

#include <algorithm>
#include <cmath>

namespace gpufish::cjs {
namespace {

struct Pair {
  double from;
  double growth;
  double years;
};

// The best curve with this k, and its sum of squares.
std::pair<GrowthCurve, double> curve_with(double k, const std::vector<Pair>& pairs) {
  double xx = 0.0;
  double xy = 0.0;
  double yy = 0.0;
  for (const Pair& pair : pairs) {
    const double x = -std::expm1(-k * pair.years);
    const double y = pair.growth + x * pair.from;
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  return {{xy / xx, k, static_cast<int>(pairs.size())}, yy - xy * xy / xx};
}

}  // namespace

double GrowthCurve::after(double length, double years) const {
  return length + std::max(0.0, linf - length) * -std::expm1(-k * years);
}

GrowthCurve growth_of(const Animals& animals) {
  std::vector<Pair> pairs;
  for (const Animal& animal : animals.all) {
    Encounter before = animal.encounters[0];
    for (const Encounter& now : std::span(animal.encounters).subspan(1)) {
      if (std::isnan(now.length)) continue;
      pairs.push_back({before.length, now.length - before.length, now.liberty - before.liberty});
      before = now;
    }
  }
  if (pairs.empty()) return {};
  // Steps of 10% in k are finer than the size classes can show.
  constexpr double kSlowest = 0.005;
  constexpr int kSteps = 70;
  auto best = curve_with(kSlowest, pairs);
  for (int step = 1; step <= kSteps; ++step) {
    const auto next = curve_with(kSlowest * std::pow(1.1, step), pairs);
    if (next.second < best.second) best = next;
  }
  return best.first;
}

void fill_lengths(Animals& animals, const GrowthCurve& growth) {
  for (Animal& animal : animals.all) {
    for (std::size_t i = 1; i < animal.encounters.size(); ++i) {
      const Encounter& before = animal.encounters[i - 1];
      Encounter& now = animal.encounters[i];
      if (std::isnan(now.length))
        now.length = growth.after(before.length, now.liberty - before.liberty);
    }
  }
}

}  // namespace gpufish::cjs
