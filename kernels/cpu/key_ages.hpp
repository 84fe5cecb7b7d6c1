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

class KeyAges {
 public:
  // So few fish that their draws stay in the first-level cache.
  static constexpr int kChunk = 2 * resample::FishPlan::kWordsAtOnce;

  // The plan's rows are padded to whole chunks.
  KeyAges(const resample::FishPlan& plan, const ResampleSpace& space, const ResampleCall& call,
          PackAges* ages)
      : plan_(plan), space_(space), philox_(call.seed), ages_(ages) {
    for (int lane = 0; lane < kLanes; ++lane)
      keys_[lane] = {call.seed, call.replicates[lane < call.count ? lane : 0], Purpose::kAgeing};
  }

  void draw(int first) {
    first_ = first;
    for (int lane = 0; lane < kLanes; ++lane) {
      fill_words(philox_, keys_[lane], first / 8, resample::FishPlan::kBlocksAtOnce,
                 words_[lane].data());
    }
#ifdef __AVX2__
    if (plan_.key_bits <= ResampleSpace::kKeyBits) return draw_in_registers();
#endif
    for (int i = 0; i < kChunk * kLanes; ++i) draw_one(i / kLanes, i % kLanes);
  }

 private:
  void draw_one(int i, int lane) {
    const std::uint32_t half = resample::half_of(words_[lane][i / 2], i);
    reinterpret_cast<std::uint8_t*>(ages_ + first_ + i)[lane] =
        static_cast<std::uint8_t>(resample::draw_key_age(plan_, keys_[lane], first_ + i, half));
  }

  // Calls use(number of a row, its fish) for each row that some neighbouring fish have. They are
  // sorted by length, so they mostly have one or two. fish_in(row) gives `bits` bits for each.
  template <class FishIn, class Use>
  void for_each_row(const std::int32_t* rows, int bits, const FishIn& fish_in, const Use& use) {
    for (std::uint32_t left = ~0U; left != 0;) {
      const std::int32_t row = rows[std::countr_zero(left) / bits];
      use(row >> plan_.key_bits, row);
      left &= ~fish_in(row);
    }
  }

#if defined(__AVX512F__)
  // The top halves of a row's entries fill two registers.
  void draw_in_registers() {
    constexpr int kFish = 32;
    const __m512i low = _mm512_set1_epi16(static_cast<short>(plan_.key_mask()));
    const __m512i high = _mm512_set1_epi16(static_cast<short>(~plan_.key_mask()));
    for (int at = 0; at < kChunk; at += kFish) {
      const std::int32_t* rows = plan_.key_row + first_ + at;
      const auto fish_in = [&](std::int32_t row) -> std::uint32_t {
        const auto sixteen = [&](int from) {
          return _mm512_cmpeq_epi32_mask(_mm512_loadu_si512(rows + from), _mm512_set1_epi32(row));
        };
        return _mm512_kunpackw(sixteen(16), sixteen(0));
      };
      const auto halves = [&](int lane) { return _mm512_load_si512(&words_[lane][at / 2]); };
      __m512i found[kLanes] = {};
      for_each_row(rows, 1, fish_in, [&](int number, std::int32_t row) {
        const std::uint16_t* table = &space_.key_halves[64 * number];
        GPUFISH_UNROLL
        for (int lane = 0; lane < kLanes; ++lane) {
          const __m512i entries = _mm512_permutex2var_epi16(_mm512_loadu_si512(table), halves(lane),
                                                            _mm512_loadu_si512(table + 32));
          found[lane] = _mm512_mask_mov_epi16(found[lane], fish_in(row), entries);
        }
      });
      std::array<std::uint32_t, kLanes> ties;
      std::uint32_t any_tie = 0;
      GPUFISH_UNROLL
      for (int lane = 0; lane < kLanes; ++lane) {
        any_tie |= ties[lane] = _mm512_testn_epi16_mask(halves(lane) ^ found[lane], high);
        const __mmask32 below = _mm512_cmplt_epu16_mask(halves(lane), found[lane]);
        found[lane] = _mm512_mask_mov_epi16(found[lane], below, halves(lane)) & low;
      }
      store_by_fish(found, ages_ + first_ + at);
      for (int lane = 0; any_tie != 0 && lane < kLanes; ++lane) {
        for (std::uint32_t left = ties[lane]; left != 0; left &= left - 1)
          draw_one(at + std::countr_zero(left), lane);
      }
    }
  }

  // From 32 fish in each of eight registers.
  static void store_by_fish(const __m512i* ages, PackAges* to) {
    __m512i pairs[4];
    for (int k = 0; k < 4; ++k) pairs[k] = ages[2 * k] | _mm512_slli_epi16(ages[2 * k + 1], 8);
    const __m512i fours[] = {
        _mm512_unpacklo_epi16(pairs[0], pairs[1]), _mm512_unpacklo_epi16(pairs[2], pairs[3]),
        _mm512_unpackhi_epi16(pairs[0], pairs[1]), _mm512_unpackhi_epi16(pairs[2], pairs[3])};
    // Quarter q of the k-th has fish 8q + 2k and the next.
    const __m512i all[] = {
        _mm512_unpacklo_epi32(fours[0], fours[1]), _mm512_unpackhi_epi32(fours[0], fours[1]),
        _mm512_unpacklo_epi32(fours[2], fours[3]), _mm512_unpackhi_epi32(fours[2], fours[3])};
    const auto store_two = [](__m512i early, __m512i late, PackAges* first) {
      _mm512_storeu_si512(first, _mm512_shuffle_i64x2(early, late, 0x88));
      _mm512_storeu_si512(first + 8, _mm512_shuffle_i64x2(early, late, 0xdd));
    };
    store_two(_mm512_shuffle_i64x2(all[0], all[1], 0x44),
              _mm512_shuffle_i64x2(all[2], all[3], 0x44), to);
    store_two(_mm512_shuffle_i64x2(all[0], all[1], 0xee),
              _mm512_shuffle_i64x2(all[2], all[3], 0xee), to + 16);
  }
#elif defined(__AVX2__)
  // Each of 32 bytes below 64 chooses one of the table's.
  static __m256i look_up_bytes(const std::uint8_t* table, __m256i bins) {
    const auto half = [&](int first) {
      const auto quarter = [&](int at) {
        const __m128i part = _mm_loadu_si128(reinterpret_cast<const __m128i*>(table + at));
        return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(part), bins);
      };
      return _mm256_blendv_epi8(quarter(first), quarter(first + 16), _mm256_slli_epi16(bins, 3));
    };
    return _mm256_blendv_epi8(half(0), half(32), _mm256_slli_epi16(bins, 2));
  }

  // A fish has four bytes of a register, one for each replicate. The top byte of its draw settles
  // all but one in 256, and those are drawn again in full.
  void draw_in_registers() {
    constexpr int kFish = 8;
    const __m256i even_bytes = _mm256_set1_epi16(0xff);
    std::array<std::uint32_t, kChunk / kFish> ties;
    std::uint64_t groups_with_ties = 0;
    for (int group = 0, at = 0; at < kChunk; ++group, at += kFish) {
      const auto halves = [&](int lane) {
        return _mm256_cvtepu16_epi32(*reinterpret_cast<const __m128i*>(&words_[lane][at / 2]));
      };
      const __m256i even = halves(0) | _mm256_slli_epi32(halves(2), 16);
      const __m256i odd = halves(1) | _mm256_slli_epi32(halves(3), 16);
      const __m256i bins = _mm256_blendv_epi8(_mm256_slli_epi16(odd, 8), even, even_bytes) &
                           _mm256_set1_epi8(static_cast<char>(plan_.key_mask()));
      const __m256i tops = _mm256_blendv_epi8(odd, _mm256_srli_epi16(even, 8), even_bytes);
      const std::int32_t* rows = plan_.key_row + first_ + at;
      const auto in_row = [&](std::int32_t row) {
        return _mm256_cmpeq_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(rows)),
                                  _mm256_set1_epi32(row));
      };
      const auto fish_in = [&](std::int32_t row) -> std::uint32_t {
        return _mm256_movemask_epi8(in_row(row));
      };
      __m256i thresholds{};
      __m256i aliases{};
      for_each_row(rows, kLanes, fish_in, [&](int number, std::int32_t row) {
        const std::uint8_t* table = &space_.key_bytes[128 * number];
        thresholds |= look_up_bytes(table, bins) & in_row(row);
        aliases |= look_up_bytes(table + 64, bins) & in_row(row);
      });
      const __m256i below = _mm256_cmpeq_epi8(_mm256_min_epu8(tops, thresholds), tops);
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(ages_ + first_ + at),
                          _mm256_blendv_epi8(aliases, bins, below));
      ties[group] = _mm256_movemask_epi8(_mm256_cmpeq_epi8(tops, thresholds));
      groups_with_ties |= std::uint64_t{ties[group] != 0} << group;
    }
    for (; groups_with_ties != 0; groups_with_ties &= groups_with_ties - 1) {
      const int group = std::countr_zero(groups_with_ties);
      for (std::uint32_t left = ties[group]; left != 0; left &= left - 1)
        draw_one(group * kFish + std::countr_zero(left) / kLanes, std::countr_zero(left) % kLanes);
    }
  }
#endif

  const resample::FishPlan plan_;
  const ResampleSpace& space_;
  const Philox philox_;
  PackAges* const ages_;
  int first_ = 0;
  std::array<StreamKey, kLanes> keys_;
  alignas(kAlignment) std::array<std::array<std::uint32_t, kChunk / 2>, kLanes> words_;
};

}  // namespace gpufish::cpu
