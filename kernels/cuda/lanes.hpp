// Replicates side by side. Neighbouring threads take the same step of different replicates, so
// they never part ways, and their loads are of neighbouring values.
#pragma once

#include <cstddef>

#include "kernels/cuda/block_team.hpp"

namespace gpufish::cuda {

// Half a warp, so that 500 replicates make over 30 blocks.
inline constexpr int kTapeLanes = 16;

template <int kLanes>
GPUFISH_HD constexpr std::size_t groups_of(std::size_t rows) {
  return (rows + kLanes - 1) / kLanes;
}

// A pointer to one row's values, among those of its group.
template <class T, int kLanes>
struct Strided {
  T* first;

  GPUFISH_HD T& operator[](std::ptrdiff_t i) const { return first[i * kLanes]; }
  GPUFISH_HD Strided operator+(std::ptrdiff_t i) const { return {first + i * kLanes}; }
};

// Each group of kLanes rows is interleaved. With one lane, a row is a plain pointer.
template <class T, int kLanes = 1>
struct Rows {
  T* first = nullptr;
  std::size_t width = 0;

  GPUFISH_HD auto operator[](int row) const {
    if constexpr (kLanes == 1) {
      return first + width * row;
    } else {
      return Strided<T, kLanes>{first + width * (row - row % kLanes) + row % kLanes};
    }
  }
};

// The threads of a block that share a lane, as a team (models/core/team.hpp) without sums. A block
// holds whole lanes. Those past the last row only keep the barriers.
template <class Block, int kLanes>
class LaneTeam {
 public:
  GPUFISH_HD LaneTeam(const Block& block, int rows) : LaneTeam(block, rows, block.index()) {}
  // For a block that takes the given group of rows.
  GPUFISH_HD LaneTeam(const Block& block, int rows, int group)
      : block_(block),
        row_(group * kLanes + block.thread() % kLanes),
        lanes_(rows - group * kLanes < kLanes ? rows - group * kLanes : kLanes),
        first_(row_ < rows ? block.thread() / kLanes : kIdle) {}

  GPUFISH_HD int row() const { return row_; }
  GPUFISH_HD bool has_row() const { return first_ != kIdle; }

  template <class Work>
  GPUFISH_HD void for_each(int count, const Work& work) const {
    const int members = block_.threads() / kLanes;
    GPUFISH_ROLLED
    for (int i = first_; i < count; i += members) work(i);
    block_.barrier();
  }

  template <class Work>
  GPUFISH_HD void for_each(int rows, int columns, const Work& work) const {
    for_each(rows * columns, [&](int i) { work(i / columns, i % columns); });
  }

  // Whether the value is above 0 for any row of the group. Every thread of the block gets the same
  // answer. There must be a barrier before the values are next written.
  GPUFISH_HD bool any_lane(Strided<double, kLanes> value) const {
    bool found = false;
    for (int lane = 0; lane < lanes_; ++lane)
      found = found || value.first[lane - row_ % kLanes] > 0.0;
    return found;
  }

 private:
  static constexpr int kIdle = 0x7fffffff;

  Block block_;
  int row_;
  int lanes_;  // that have rows
  int first_;
};

}  // namespace gpufish::cuda
