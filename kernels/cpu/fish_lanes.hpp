// A fish in each lane, as models/ibm/lanes.hpp asks, and lists of fish that keep the lanes full.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "kernels/cpu/aligned.hpp"
#include "kernels/cpu/simd_random.hpp"
#include "models/ibm/course.hpp"

namespace gpufish::cpu {

// By a mask of eight lanes, the numbers of those that it chooses, in a byte each.
[[maybe_unused]] constexpr auto kLaneOrders = [] {
  std::array<std::uint64_t, 256> orders{};
  for (unsigned bits = 0; bits < orders.size(); ++bits) {
    for (int lane = 7; lane >= 0; --lane)
      orders[bits] = (bits >> lane & 1) != 0 ? orders[bits] << 8 | lane : orders[bits];
  }
  return orders;
}();

struct FishLanes {
  static constexpr int kCount = 2 * kLanes;
  // The compiler's own vectors, whose comparisons choose between values of any of these types.
  using Real [[gnu::vector_size(sizeof(Pack))]] = float;
  using Int [[gnu::vector_size(sizeof(Pack))]] = std::int32_t;
  using Word [[gnu::vector_size(sizeof(Pack))]] = std::uint32_t;
  using Number = FloatPack;

  static Real real(const Int& x) { return __builtin_convertvector(x, Real); }
  static Int whole(const Real& x) { return __builtin_convertvector(x, Int); }
  static Int ramp() {
    Int lanes{};
    for (int lane = 0; lane < kCount; ++lane) lanes[lane] = lane;
    return lanes;
  }

  // A bit for each lane that is below 0, as are those in which a comparison holds.
  static unsigned bits_of(const Int& x) {
#if defined(__AVX512F__)
    return _mm512_movepi32_mask(std::bit_cast<__m512i>(x));
#elif defined(__AVX2__)
    return _mm256_movemask_ps(std::bit_cast<__m256>(x));
#else
    unsigned bits = 0;
    for (int lane = 0; lane < kCount; ++lane) bits |= (x[lane] < 0 ? 1U : 0U) << lane;
    return bits;
#endif
  }
  static bool any(const Int& condition) { return bits_of(condition) != 0; }

  // The table has whole spans. A lane whose place is not among them gets any value.
  static Real look_up(const float* table, const Int& place, int first, int end) {
    first -= first % kCount;
    Real found = shuffle(table + first, place);
    while ((first += kCount) < end) found = place >= first ? shuffle(table + first, place) : found;
    return found;
  }

  // Philox takes the even lanes and the odd ones apart.
  template <std::size_t kPacks>
  static std::array<FourWords<Word>, kPacks> draw(const Philox& philox, const StreamKey& key,
                                                  const Int* items,
                                                  const std::array<Int, kPacks>& steps) {
    const auto half = [](const Int& x, int k) { return std::bit_cast<WordPack>(x) >> k % 2 * 32; };
    const auto blocks = philox.blocks<2 * kPacks>(
        [&](int k) { return philox_counter(key, half(items[k / 2], k), half(steps[k / 2], k)); });
    std::array<FourWords<Word>, kPacks> words;
    GPUFISH_UNROLL
    for (std::size_t i = 0; i < 4 * kPacks; ++i) {
      words[i / 4].word[i % 4] = std::bit_cast<Word>(
          side_by_side(blocks[i / 4 * 2].word[i % 4], blocks[i / 4 * 2 + 1].word[i % 4]));
    }
    return words;
  }
  [[gnu::noinline]] static FourWords<Word> draw(const StreamKey& key, Int item, Int step) {
    return draw<1>(Philox(key.seed), key, &item, {step})[0];
  }

  template <class Function, class... Values>
  static Int each(const Int& condition, const Function& function, const Values&... values) {
    Int results{};
    for (unsigned left = bits_of(condition); left != 0; left &= left - 1)
      results[std::countr_zero(left)] = function(values[std::countr_zero(left)]...);
    return results;
  }

  // Writes the chosen lanes side by side, and may spoil the rest of a pack after them.
  static void store_chosen(const Int& values, unsigned chosen, std::int32_t* to) {
#if defined(__AVX512F__)
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32(static_cast<__mmask16>(chosen),
                                                        std::bit_cast<__m512i>(values)));
#elif defined(__AVX2__)
    const __m128i order = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(&kLaneOrders[chosen]));
    _mm256_storeu_si256(
        reinterpret_cast<__m256i*>(to),
        _mm256_permutevar8x32_epi32(std::bit_cast<__m256i>(values), _mm256_cvtepu8_epi32(order)));
#else
    for (int lane = 0; lane < kCount; to += chosen >> lane++ & 1) *to = values[lane];
#endif
  }

 private:
  static Real shuffle(const float* table, const Int& place) {
#if defined(__AVX512F__)
    return _mm512_permutexvar_ps(std::bit_cast<__m512i>(place), _mm512_loadu_ps(table));
#elif defined(__AVX2__)
    return _mm256_permutevar8x32_ps(_mm256_loadu_ps(table), std::bit_cast<__m256i>(place));
#else
    Real found{};
    for (int lane = 0; lane < kCount; ++lane) found[lane] = table[place[lane] & (kCount - 1)];
    return found;
#endif
  }
};

// A value for each fish of a shoal. `i` is a multiple of the lanes.
struct Column {
  alignas(
      kAlignment) std::array<std::int32_t, ibm::Shoal::kMostFish + 5 * FishLanes::kCount> values;

  const FishLanes::Int* from(int i) const {
    return reinterpret_cast<const FishLanes::Int*>(&values[i]);
  }
  template <class Lanes>
  void load(int i, Lanes& lanes) const {
    lanes = std::bit_cast<Lanes>(*from(i));
  }
  template <class Lanes>
  void store(int i, const Lanes& lanes) {
    *reinterpret_cast<FishLanes::Int*>(&values[i]) = std::bit_cast<FishLanes::Int>(lanes);
  }
  template <class Lanes>
  void store_chosen(int place, const Lanes& lanes, unsigned chosen) {
    FishLanes::store_chosen(std::bit_cast<FishLanes::Int>(lanes), chosen, &values[place]);
  }
};

}  // namespace gpufish::cpu
