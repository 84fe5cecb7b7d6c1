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

struct ResampleSpace {
  explicit ResampleSpace(const resample::FishPlan& plan);

  // Only where every replicate has every fish, and ages fit in the bits of a lane.
  std::vector<CellList> lists;
  // A key of up to so many bits, with each row repeated to 64 entries. A half has the top of a
  // threshold and the alias. A row of bytes has the thresholds' tops, then the aliases.
  static constexpr int kKeyBits = 6;
  std::vector<std::uint16_t> key_halves;
  std::vector<std::uint8_t> key_bytes;
  std::vector<std::int32_t> listed_fish;
  std::vector<std::int32_t> key_row;  // padded to whole chunks
  AlignedVector<std::uint64_t> ages;  // a byte for each replicate of a pack
  AlignedVector<std::uint64_t> lane_counts;

  // Otherwise these, with a replicate in each lane.
  AlignedVector<std::uint8_t> copies;  // by fish
  AlignedVector<std::int32_t> counts;
  AlignedVector<float> mixtures;
  AlignedVector<float> running;  // by age, one length's running sums
};

}  // namespace gpufish::cpu
