#include "host/families/cjs/sizes.hpp"

#include <algorithm>
#include <cmath>

namespace gpufish::cjs {

double GrowthCurve::after(double length, double years) const {
  return length + std::max(0.0, growth(length, years));
}

GrowthCurve growth_of(const Animals& animals) {
  std::vector<GrowthPair> pairs;
  for (const Animal& animal : animals.all) {
    Encounter before = animal.encounters[0];
    for (const Encounter& now : std::span(animal.encounters).subspan(1)) {
      if (std::isnan(now.length)) continue;
      pairs.push_back({before.length, now.length - before.length, now.liberty - before.liberty});
      before = now;
    }
  }
  if (pairs.empty()) return {};
  return {fit_fabens(pairs), static_cast<int>(pairs.size())};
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
