#include "models/asmr/removals.hpp"

namespace gpufish::asmr {

std::vector<double> shares_removed(const Grid& grid, std::span<const double> data) {
  std::vector<double> shares;
  for (int t = 0; t < grid.years; ++t) {
    const auto caught = [&](int a) { return data[grid.marks(t, a)] + data[grid.recaptures(t, a)]; };
    double all_caught = 0.0;
    double all_removed = 0.0;
    for (int a = 0; a < grid.ages; ++a) {
      all_caught += caught(a);
      all_removed += data[grid.removals(t, a)];
    }
    const double usual = all_caught > 0.0 ? all_removed / all_caught : 0.0;
    for (int a = 0; a < grid.ages; ++a)
      shares.push_back((data[grid.removals(t, a)] + usual) / (caught(a) + 1.0));
  }
  return shares;
}

}  // namespace gpufish::asmr
