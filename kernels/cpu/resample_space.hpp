// Memory that resampling on the CPU keeps between calls.
#pragma once

#include <cstdint>

#include "kernels/cpu/aligned.hpp"
#include "models/resample/fish.hpp"

namespace gpufish::cpu {

// Fish that count in the same cell, before their ages shift it.
struct CellList {
  static constexpr int kTile = 16;
  static constexpr int kMostFish = 255 * kTile;  // what AgeHistogram's bytes can count

  int cell;
  int first;  // in ResampleSpace::listed_fish
  int count;  // padded to whole tiles, with a fish numbered one past the last
  int padding;
  int histogram_cell;  // lists of nearby cells share a histogram, which begins at this cell
  bool ends_histogram;
};

// Sixteen neighbouring fish. They are sorted by length, so they mostly use one or two rows of the
// key.
struct KeyTile {
  static constexpr int kFish = 16;

  std::int32_t first_row;
  std::int32_t last_row;
  std::uint16_t in_last_row;  // a bit for each fish
  bool has_other_rows;
};

struct ResampleSpace {
  explicit ResampleSpace(const resample::FishPlan& plan);

  // Only where every replicate has every fish, and ages fit in the bits of a lane.
  std::vector<CellList> lists;
  std::vector<KeyTile> tiles;
  // For each row of a key with 64 entries: their thresholds' top bytes, then their aliases.
  std::vector<std::uint8_t> key_bytes;
  std::vector<std::int32_t> listed_fish;
  std::vector<std::int32_t> key_row;  // padded to whole blocks
  AlignedVector<std::uint64_t> ages;  // a byte for each replicate of a pack
  AlignedVector<std::uint64_t> lane_counts;

  // Otherwise these, with a replicate in each lane.
  AlignedVector<std::uint8_t> copies;  // by fish
  AlignedVector<std::int32_t> counts;
  AlignedVector<float> mixtures;
  AlignedVector<float> running;  // by age, one length's running sums
};

}  // namespace gpufish::cpu
