// Ages from the key's alias table, for a chunk of fish in a pack of replicates. They are those of
// resample::draw_key_age; each instruction set has its own way to avoid gathering the entries.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "kernels/cpu/age_histogram.hpp"
#include "kernels/cpu/resample_space.hpp"
#include "kernels/cpu/simd_random.hpp"

namespace gpufish::cpu {

inline constexpr int kTile = KeyTile::kFish;
// So few fish that their words stay in the first-level cache.
inline constexpr int kChunk = 4 * resample::FishPlan::kBlocksAtOnce;

// A value for each fish of a tile, in each replicate of a pack.
using Tile = std::array<std::uint32_t, kTile>;
using Tiles = std::array<Tile, kLanes>;

// A row of 64 entries fits in four AVX-512 registers, where a look-up is several times cheaper than
// a gather.
inline void fetch_entries(const resample::FishPlan& plan, [[maybe_unused]] const KeyTile& tile,
                          int first, const std::uint32_t* words, Tiles& __restrict entries) {
#ifdef __AVX512F__
  const auto look_up = [&](std::int32_t row, __mmask16 fish) {
    __m512i part[4];
    for (int i = 0; i < 4; ++i) part[i] = _mm512_loadu_si512(plan.key + row + kTile * i);
    for (int lane = 0; lane < kLanes; ++lane) {
      const __m512i bins = _mm512_load_si512(words + lane * kChunk);
      const __m512i found =
          _mm512_mask_blend_epi32(_mm512_test_epi32_mask(bins, _mm512_set1_epi32(32)),
                                  _mm512_permutex2var_epi32(part[0], bins, part[1]),
                                  _mm512_permutex2var_epi32(part[2], bins, part[3]));
      _mm512_mask_storeu_epi32(entries[lane].data(), fish, found);
    }
  };
  if (plan.key_bits == 6 && !tile.has_other_rows) {
    look_up(tile.first_row, 0xffff);
    if (tile.in_last_row != 0) look_up(tile.last_row, tile.in_last_row);
    return;
  }
#endif
  for (int lane = 0; lane < kLanes; ++lane) {
#pragma GCC unroll 1
    for (int i = 0; i < kTile; ++i)
      entries[lane][i] = resample::key_entry(plan, first + i, words[lane * kChunk + i]);
  }
}

#if defined(__AVX2__) && !defined(__AVX512F__)
// Each of 32 bytes below 64 chooses one of the table's.
inline __m256i look_up_bytes(const std::uint8_t* table, __m256i bins) {
  const auto half = [&](int first) {
    const auto quarter = [&](int at) {
      return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(
                                     _mm_loadu_si128(reinterpret_cast<const __m128i*>(table + at))),
                                 bins);
    };
    return _mm256_blendv_epi8(quarter(first), quarter(first + 16), _mm256_slli_epi16(bins, 3));
  };
  return _mm256_blendv_epi8(half(0), half(32), _mm256_slli_epi16(bins, 2));
}

// The top or the bottom byte of the words of eight fish, a replicate in each byte of a fish's lane.
template <bool kTop>
__m256i bytes_of_words(const std::uint32_t* words) {
  const auto halves = [&](int lane) {
    const auto* first = reinterpret_cast<const __m256i*>(words + lane * kChunk);
    const auto* second = reinterpret_cast<const __m256i*>(words + (lane + 2) * kChunk);
    return _mm256_blend_epi16(kTop ? _mm256_srli_epi32(*first, 16) : *first,
                              kTop ? *second : _mm256_slli_epi32(*second, 16), 0xaa);
  };
  return _mm256_blendv_epi8(kTop ? halves(1) : _mm256_slli_epi16(halves(1), 8),
                            kTop ? _mm256_srli_epi16(halves(0), 8) : halves(0),
                            _mm256_set1_epi16(0xff));
}

// A word's top byte settles all but one draw in 256, and those ties are drawn again in full.
inline void draw_ages_by_bytes(const resample::FishPlan& plan, const std::uint8_t* key_bytes,
                               int first, const std::uint32_t* words, PackAges* __restrict ages) {
  constexpr int kFish = 8;
  std::array<std::uint32_t, kChunk / kFish> ties;
  std::uint32_t groups_with_ties = 0;
  for (int group = 0; group < kChunk / kFish; ++group) {
    const std::int32_t* rows = plan.key_row + first + group * kFish;
    const __m256i bins =
        _mm256_and_si256(bytes_of_words<false>(words + group * kFish), _mm256_set1_epi8(63));
    __m256i thresholds = look_up_bytes(key_bytes + 2 * rows[0], bins);
    __m256i aliases = look_up_bytes(key_bytes + 2 * rows[0] + 64, bins);
    const auto in_row = [&](std::int32_t row) {
      return _mm256_cmpeq_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(rows)),
                                _mm256_set1_epi32(row));
    };
    for (auto left = ~static_cast<std::uint32_t>(_mm256_movemask_epi8(in_row(rows[0])));
         left != 0;) {
      const std::int32_t row = rows[std::countr_zero(left) / kLanes];
      thresholds =
          _mm256_blendv_epi8(thresholds, look_up_bytes(key_bytes + 2 * row, bins), in_row(row));
      aliases =
          _mm256_blendv_epi8(aliases, look_up_bytes(key_bytes + 2 * row + 64, bins), in_row(row));
      left &= ~static_cast<std::uint32_t>(_mm256_movemask_epi8(in_row(row)));
    }
    const __m256i tops = bytes_of_words<true>(words + group * kFish);
    const __m256i below = _mm256_cmpeq_epi8(_mm256_min_epu8(tops, thresholds), tops);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(ages + first + group * kFish),
                        _mm256_blendv_epi8(aliases, bins, below));
    ties[group] = _mm256_movemask_epi8(_mm256_cmpeq_epi8(tops, thresholds));
    groups_with_ties |= (ties[group] != 0 ? 1U : 0U) << group;
  }
  for (; groups_with_ties != 0; groups_with_ties &= groups_with_ties - 1) {
    const int group = std::countr_zero(groups_with_ties);
    for (std::uint32_t left = ties[group]; left != 0; left &= left - 1) {
      const int i = group * kFish + std::countr_zero(left) / kLanes;
      const int lane = std::countr_zero(left) % kLanes;
      reinterpret_cast<std::uint8_t*>(ages + first + i)[lane] = static_cast<std::uint8_t>(
          resample::draw_key_age(plan, first + i, words[lane * kChunk + i]));
    }
  }
}
#endif

// `words` has kChunk for each replicate, for the fish from `first`.
inline void draw_ages(const resample::FishPlan& plan, const ResampleSpace& space, int first,
                      const std::uint32_t* words, PackAges* __restrict ages) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  if (plan.key_bits == 6)
    return draw_ages_by_bytes(plan, space.key_bytes.data(), first, words, ages);
#endif
  const KeyTile* tiles = space.tiles.data();
  const std::uint32_t mask = plan.key_mask();
  for (int at = 0; at < kChunk; at += kTile) {
    alignas(kAlignment) Tiles entries;
    fetch_entries(plan, tiles[(first + at) / kTile], first + at, &words[at], entries);
#pragma GCC unroll 1
    for (int i = 0; i < kTile; ++i) {
      std::uint32_t halves[2] = {};
#pragma GCC unroll 8
      for (int lane = 0; lane < kLanes; ++lane) {
        halves[lane / 4] |=
            resample::alias_age(entries[lane][i], words[lane * kChunk + at + i], mask)
            << (lane % 4 * 8);
      }
      ages[first + at + i] = static_cast<PackAges>(halves[0] | std::uint64_t{halves[1]} << 32);
    }
  }
}

}  // namespace gpufish::cpu
