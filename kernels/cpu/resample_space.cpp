#include "kernels/cpu/resample_space.hpp"

#include <algorithm>

namespace gpufish::cpu {
namespace {

constexpr int kLaneBits = 64;

void shorten_key(const resample::FishPlan& plan, ResampleSpace& space) {
  const std::uint32_t mask = plan.key_mask();
  const int last_row = std::ranges::max(space.key_row);
  for (int row = 0; row <= last_row; row += 1 << plan.key_bits) {
    space.key_bytes.resize(space.key_bytes.size() + 128);
    const auto bytes = space.key_bytes.end() - 128;
    for (std::uint32_t i = 0; i < 64; ++i) {
      const std::uint32_t entry = plan.key[row + (i & mask)];
      space.key_halves.push_back(
          static_cast<std::uint16_t>((entry >> 16 & ~mask) | (entry & mask)));
      bytes[i] = static_cast<std::uint8_t>(entry >> 24);
      bytes[64 + i] = static_cast<std::uint8_t>(entry & mask);
    }
  }
}

void share_histograms(int ages, std::vector<CellList>& lists) {
  int held = 0;
  for (std::size_t i = 0; i < lists.size(); ++i) {
    CellList& list = lists[i];
    if (i > 0 && list.cell + ages <= lists[i - 1].histogram_cell + kLaneBits &&
        held + list.count <= CellList::kMostFish) {
      list.histogram_cell = lists[i - 1].histogram_cell;
      lists[i - 1].ends_histogram = false;
      held += list.count;
    } else {
      held = list.count;
    }
  }
}

}  // namespace

ResampleSpace::ResampleSpace(const resample::FishPlan& plan) {
  if (plan.bootstrap || plan.refits_key() || plan.key_ages > kLaneBits) return;
  key_row.assign(plan.key_row, plan.key_row + plan.fish);
  constexpr std::size_t kChunk = std::size_t{2} * resample::FishPlan::kWordsAtOnce;
  key_row.resize((key_row.size() + kChunk - 1) / kChunk * kChunk, key_row.back());
  ages.resize(key_row.size() + 1);
  if (plan.key_bits <= kKeyBits) shorten_key(plan, *this);
  std::vector<std::vector<std::int32_t>> by_cell(plan.cells);
  for (int f = 0; f < plan.fish; ++f) {
    by_cell[plan.first_cell[f]].push_back(f);
    for (int i = plan.later_begin[f]; i < plan.later_begin[f + 1]; ++i) {
      by_cell[plan.later_cell[i]].push_back(f);
    }
  }
  for (int cell = 0; cell < plan.cells; ++cell) {
    const auto total = static_cast<int>(by_cell[cell].size());
    for (int done = 0; done < total; done += CellList::kMostFish) {
      const int count = std::min(CellList::kMostFish, total - done);
      const int padding = (CellList::kTile - count % CellList::kTile) % CellList::kTile;
      lists.push_back(
          {cell, static_cast<int>(listed_fish.size()), count + padding, padding, cell, true});
      listed_fish.insert(listed_fish.end(), &by_cell[cell][done], &by_cell[cell][done] + count);
      listed_fish.insert(listed_fish.end(), padding, plan.fish);
    }
  }
  share_histograms(plan.key_ages, lists);
}

}  // namespace gpufish::cpu
