#include "host/engine/problem.hpp"

#include <algorithm>
#include <numeric>

#include "host/input/error.hpp"
#include "host/input/limits.hpp"
#include "models/resample/cells.hpp"

namespace gpufish {

Draws bootstrap_draws(const std::vector<double>& base,
                      std::vector<std::vector<int>> cells_of_fish) {
  // A fish's number decides its copies, and so must depend on neither its tag nor its rows' order.
  std::ranges::sort(cells_of_fish);
  std::vector<int> ends(base.size());
  for (const std::vector<int>& cells : cells_of_fish) {
    for (const int cell : cells) ++ends[cell];
  }
  std::vector<double> lists(std::accumulate(ends.begin(), ends.end(), std::size_t{0}));
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0);
  for (std::size_t fish = 0; fish < cells_of_fish.size(); ++fish) {
    for (const int cell : cells_of_fish[fish]) lists[ends[cell]++] = static_cast<double>(fish);
  }
  Draws draws{.truth = {static_cast<double>(Drawing::kBootstrap)}};
  draws.truth.insert(draws.truth.end(), base.begin(), base.end());
  draws.truth.insert(draws.truth.end(), ends.begin(), ends.end());
  draws.truth.insert(draws.truth.end(), lists.begin(), lists.end());
  return draws;
}

void check_parameter_count(std::size_t count) {
  if (count > 0 && count <= limits::kParameters) return;
  throw InputError(fmt::format(
      "these data and controls give {} parameters to estimate, but there must be 1 to {}", count,
      limits::kParameters));
}

}  // namespace gpufish
