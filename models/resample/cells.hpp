// The bootstrap over fish, for data that are sums over fish and need no ages.
#pragma once

#include "models/resample/fish.hpp"

namespace gpufish {
// What the first value of a batch's `truth` says of the rest.
enum class Drawing { kFromModel, kBootstrap };
}  // namespace gpufish

namespace gpufish::resample {

// `plan` holds each cell's part that no fish changes; then where each cell's list ends; then the
// lists, of the fish that count in each cell. A fish has the same number of copies in every cell.
template <class Team>
GPUFISH_HD void bootstrap_cells(const Team& team, int cells, const double* plan,
                                const StreamKey& key, double* data) {
  const double* ends = plan + cells;
  const double* lists = ends + cells;
  const StreamKey copies_key{key.seed, key.replicate, Purpose::kBootstrap};
  team.for_each(cells, [&](int cell) {
    std::uint32_t copies = 0;
    for (int i = cell > 0 ? static_cast<int>(ends[cell - 1]) : 0; i < ends[cell]; ++i) {
      copies += draw_copies(random_words(copies_key, static_cast<std::uint32_t>(lists[i])).word[0]);
    }
    data[cell] = plan[cell] + copies;
  });
}

}  // namespace gpufish::resample
