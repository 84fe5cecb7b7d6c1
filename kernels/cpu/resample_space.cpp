#include "kernels/cpu/resample_space.hpp"

#include <algorithm>

namespace gpufish::cpu {
namespace {

constexpr int kLaneBits = 64;

std::vector<KeyTile> tiles_of(const std::vector<std::int32_t>& key_row) {
  std::vector<KeyTile> tiles;
  for (std::size_t first = 0; first < key_row.size(); first += KeyTile::kFish) {
    const std::int32_t* rows = &key_row[first];
    KeyTile& tile = tiles.emplace_back(KeyTile{rows[0], rows[KeyTile::kFish - 1], 0, false});
    for (int i = 0; i < KeyTile::kFish; ++i) {
      if (rows[i] == tile.first_row) continue;
      tile.in_last_row |= static_cast<std::uint16_t>(1U << i);
      tile.has_other_rows |= rows[i] != tile.last_row;
    }
  }
  return tiles;
}

std::vector<std::uint8_t> bytes_of_key(const std::uint32_t* key, int rows) {
  std::vector<std::uint8_t> bytes;
  for (int row = 0; row < rows; ++row, key += 64) {
    for (int i = 0; i < 64; ++i) bytes.push_back(static_cast<std::uint8_t>(key[i] >> 24));
    for (int i = 0; i < 64; ++i) bytes.push_back(static_cast<std::uint8_t>(key[i] & 63));
  }
  return bytes;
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
  key_row.resize(4 * static_cast<std::size_t>(plan.blocks()), key_row.back());
  ages.resize(key_row.size() + 1);
  tiles = tiles_of(key_row);
  if (plan.key_bits == 6) key_bytes = bytes_of_key(plan.key, std::ranges::max(key_row) / 64 + 1);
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
