#include "host/families/cjs/jolly_seber.hpp"

#include <algorithm>

namespace gpufish::cjs {
namespace {

struct Tally {
  double caught = 0.0;      // n
  double marked = 0.0;      // m, of those
  double released = 0.0;    // R
  double seen_again = 0.0;  // r, of those
  double missed = 0.0;      // z: seen before and after, but not now
};

Year estimate_of(const Tally& tally) {
  const auto [n, m, released, r, z] = tally;
  if (m == 0.0 || r == 0.0) return {n, m};
  const double marks = m + (released + 1.0) * z / (r + 1.0);
  const double fish = (n + 1.0) * marks / (m + 1.0);
  const double variance =
      fish * (fish - n) *
      ((marks - m + released) / marks * (1.0 / r - 1.0 / released) + (fish - marks) / (fish * m));
  return {n, m, fish, std::sqrt(std::max(variance, 0.0))};
}

}  // namespace

std::vector<Year> jolly_seber(const Animals& animals) {
  std::vector<Tally> tallies(animals.years);
  for (const Animal& animal : animals.all) {
    for (std::size_t i = 0; i < animal.encounters.size(); ++i) {
      const int year = animal.encounters[i].year;
      const bool is_last = i + 1 == animal.encounters.size();
      Tally& tally = tallies[year];
      tally.caught += animal.count;
      if (i > 0) tally.marked += animal.count;
      if (!is_last || animal.released_at_last) tally.released += animal.count;
      if (is_last) break;
      tally.seen_again += animal.count;
      for (int y = year + 1; y < animal.encounters[i + 1].year; ++y)
        tallies[y].missed += animal.count;
    }
  }
  return tabulated(animals.years, [&](int y) { return estimate_of(tallies[y]); });
}

}  // namespace gpufish::cjs
