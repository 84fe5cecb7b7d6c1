// Resampling on the CPU, compiled once for each instruction set. It counts the same fish as
// resample::draw_tables, in passes that suit SIMD: all the random words, all the ages, the counts.
#include <algorithm>
#include <array>
#include <bit>

#include "kernels/cpu/age_histogram.hpp"
#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/simd_random.hpp"

namespace gpufish::cpu {
namespace {

using resample::FishPlan;
using resample::MixtureState;

constexpr int kLanes = lanes_of(kThisBackend);
constexpr int kFloatLanes = FloatPack::Register::size;
constexpr int kTile = KeyTile::kFish;
constexpr int kChunk = 4 * FishPlan::kBlocksAtOnce;
static_assert(kFloatLanes == 2 * kLanes);

// Word i is for item i of the plan.
void draw_words(const FishPlan& plan, const StreamKey& key, AlignedVector<std::uint32_t>& words) {
  words.resize(4 * static_cast<std::size_t>(plan.blocks()));
  for (int block = 0; block < plan.blocks(); block += FishPlan::kBlocksAtOnce) {
    fill_words(key, block, FishPlan::kBlocksAtOnce, &words[plan.item(block, 0)]);
  }
}

// A row of 64 entries fits in four AVX-512 registers, where a look-up is several times cheaper than
// a gather.
void fetch_entries(const FishPlan& plan, [[maybe_unused]] const KeyTile& tile, int first,
                   const std::uint32_t* words, std::uint32_t* __restrict entries) {
#ifdef __AVX512F__
  if (plan.key_bits == 6 && !tile.has_other_rows) {
    const __m512i bins = _mm512_loadu_si512(words);
    const __mmask16 upper = _mm512_test_epi32_mask(bins, _mm512_set1_epi32(32));
    const auto look_up = [&](std::int32_t row) {
      const auto part = [&](int i) { return _mm512_loadu_si512(plan.key + row + kTile * i); };
      return _mm512_mask_blend_epi32(upper, _mm512_permutex2var_epi32(part(0), bins, part(1)),
                                     _mm512_permutex2var_epi32(part(2), bins, part(3)));
    };
    __m512i found = look_up(tile.first_row);
    if (tile.in_last_row != 0)
      found = _mm512_mask_blend_epi32(tile.in_last_row, found, look_up(tile.last_row));
    _mm512_storeu_si512(entries, found);
    return;
  }
#endif
#pragma GCC unroll 1
  for (int i = 0; i < kTile; ++i) entries[i] = resample::key_entry(plan, first + i, words[i]);
}

// The ages of a chunk of fish, a replicate in each byte. It all stays in the first-level cache.
void draw_ages(const FishPlan& plan, const ResampleCall& call, const KeyTile* tiles, int first,
               std::uint64_t* __restrict ages) {
  alignas(kAlignment) std::array<std::uint32_t, kChunk> words;
  alignas(kAlignment) std::array<std::array<std::uint32_t, kChunk>, 2> halves{};
  const std::uint32_t mask = plan.key_mask();
  for (int lane = 0; lane < call.count; ++lane) {
    fill_words({call.seed, call.replicates[lane], Purpose::kAgeing}, first / 4,
               FishPlan::kBlocksAtOnce, words.data());
    for (int at = 0; at < kChunk; at += kTile) {
      std::array<std::uint32_t, kTile> entries;
      fetch_entries(plan, tiles[(first + at) / kTile], first + at, &words[at], entries.data());
#pragma GCC unroll 1
      for (int i = 0; i < kTile; ++i) {
        halves[lane / 4][at + i] |= resample::alias_age(entries[i], words[at + i], mask)
                                    << (lane % 4 * 8);
      }
    }
  }
  for (int i = 0; i < kChunk; ++i)
    ages[first + i] = halves[0][i] | std::uint64_t{halves[1][i]} << 32;
}

// Every fish once, for a pack of replicates.
[[gnu::flatten]] void count_all_fish(FishPlan plan, const ResampleCall call, ResampleSpace& space) {
  using Lanes = AgeHistogram::Lanes;
  plan.key_row = space.key_row.data();
  for (int first = 0; first < plan.fish; first += kChunk) {
    draw_ages(plan, call, space.tiles.data(), first, space.ages.data());
  }
  space.ages[plan.fish] = 0;  // the lists' padding

  space.lane_counts.assign(static_cast<std::size_t>(plan.cells + 64) * kLanes, 0);
  auto* counts = reinterpret_cast<Lanes*>(space.lane_counts.data());
  AgeHistogram histogram(space.ages.data());
  for (const CellList& list : space.lists) {
    histogram.add(&space.listed_fish[list.first], list.count, list.cell - list.histogram_cell);
    if (list.ends_histogram) histogram.empty_into(counts + list.histogram_cell);
    counts[list.cell] -= static_cast<std::uint64_t>(list.padding);
  }
  const bool whole_pack = call.count == kLanes &&
                          call.targets[kLanes - 1] == call.targets[0] + kLanes - 1 &&
                          std::is_sorted(call.targets, call.targets + kLanes);
  for (int i = 0; i < plan.data_size; ++i) {
    // A count is below 2^52, so it can be or-ed into the mantissa of 2^52.
    const Pack values =
        std::bit_cast<Pack>(counts[plan.data_cell[i]] | std::bit_cast<std::uint64_t>(0x1p52)) -
        0x1p52;
    if (whole_pack) {
      values.lanes.store_unaligned(call.targets[0] + i * kLanes);
      continue;
    }
    const auto each = std::bit_cast<std::array<double, kLanes>>(values);
    for (int lane = 0; lane < call.count; ++lane) call.targets[lane][i * kLanes] = each[lane];
  }
}

int picked_fish(const FishPlan& plan, const ResampleSpace& space, int item) {
  return plan.bootstrap ? resample::draw_fish(plan.fish, space.pick_words[item]) : item;
}

[[gnu::flatten]] void fit_mixtures(const FishPlan plan, const ResampleCall& call,
                                   ResampleSpace& space) {
  space.mixtures.assign(static_cast<std::size_t>(plan.mixture.scratch_size()) * kFloatLanes, 0.0F);
  for (int lane = 0; lane < call.count; ++lane) {
    draw_words(plan, {call.seed, call.replicates[lane], Purpose::kBootstrap}, space.pick_words);
    space.counts.assign(plan.mixture.rows, 0);
    for (int i = 0; i < plan.fish; ++i) ++space.counts[plan.key_row[picked_fish(plan, space, i)]];
    for (int row = 0; row < plan.mixture.rows; ++row) {
      space.mixtures[row * kFloatLanes + lane] = static_cast<float>(space.counts[row]);
    }
  }
  auto* packs = reinterpret_cast<FloatPack*>(space.mixtures.data());
  resample::fit_mixture(SerialTeam{}, plan.mixture, MixtureState<FloatPack>(plan.mixture, packs));
}

// One replicate, fish by fish.
void count_picked_fish(const FishPlan plan, const ResampleCall& call, int lane,
                       ResampleSpace& space) {
  space.mixture.resize(plan.mixture.scratch_size());
  for (std::size_t i = 0; i < space.mixture.size(); ++i)
    space.mixture[i] = space.mixtures[i * kFloatLanes + lane];
  const MixtureState<float> state(plan.mixture, space.mixture.data());
  draw_words(plan, {call.seed, call.replicates[lane], Purpose::kAgeing}, space.age_words);
  draw_words(plan, {call.seed, call.replicates[lane], Purpose::kBootstrap}, space.pick_words);
  space.counts.assign(plan.cells, 0);
  std::int32_t* counts = space.counts.data();
  for (int i = 0; i < plan.fish; ++i) {
    resample::count_fish(SerialTeam{}, plan, state, picked_fish(plan, space, i), space.age_words[i],
                         counts);
  }
  for (int i = 0; i < plan.data_size; ++i)
    call.targets[lane][i * kLanes] = counts[plan.data_cell[i]];
}

}  // namespace

template <Backend kBackend>
void entry::resample_fish(const FishPlan& plan, const ResampleCall& call, ResampleSpace& space) {
  const int step = space.lists.empty() ? kFloatLanes : kLanes;
  for (int first = 0; first < call.count; first += step) {
    const ResampleCall part{call.seed, call.replicates + first, call.targets + first,
                            std::min(step, call.count - first)};
    if (!space.lists.empty()) {
      count_all_fish(plan, part, space);
      continue;
    }
    if (plan.refits_key()) fit_mixtures(plan, part, space);
    for (int lane = 0; lane < part.count; ++lane) count_picked_fish(plan, part, lane, space);
  }
}

template void entry::resample_fish<kThisBackend>(const FishPlan&, const ResampleCall&,
                                                 ResampleSpace&);

}  // namespace gpufish::cpu
