// A value for each fish of a shoal, and the squeezing out of fish that are no longer wanted.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "kernels/cpu/aligned.hpp"
#include "kernels/cpu/simd_random.hpp"
#include "models/ibm/world.hpp"

namespace gpufish::cpu {

struct Column {
  alignas(kAlignment) std::array<double, ibm::Shoal::kMostFish + 2 * Philox::kBlocks> values;

  double& operator[](int i) { return values[i]; }
  double operator[](int i) const { return values[i]; }
  Pack load(int i) const { return Pack(Pack::Register::load_aligned(&values[i])); }
  void store(int i, const Pack& pack) { pack.lanes.store_aligned(&values[i]); }
};

inline std::uint64_t bits_of(const Pack::Mask& mask) {
#if defined(__AVX512F__)
  return static_cast<__mmask8>(mask);
#elif defined(__AVX2__)
  return static_cast<unsigned>(_mm256_movemask_pd(mask));
#else
  const auto flags = std::bit_cast<std::array<std::uint64_t, kLanes> >(mask);
  return (flags[0] & 1) | (flags[1] & 2);
#endif
}

// For each choice of four lanes, the order of their halves that puts the chosen ones first.
[[maybe_unused]] alignas(kAlignment) constexpr auto kSqueezes = [] {
  std::array<std::array<std::int32_t, 8>, 16> orders{};
  for (int chosen = 0; chosen < 16; ++chosen) {
    for (int half = 0, place = 0; half < 8; ++half) {
      if ((chosen >> (half / 2) & 1) != 0) orders[chosen][place++] = half;
    }
  }
  return orders;
}();

// Writes the chosen lanes side by side, and may spoil the rest of a pack after them.
inline void store_chosen(const Pack& pack, unsigned chosen, double* to) {
#if defined(__AVX512F__)
  _mm512_storeu_pd(to, _mm512_maskz_compress_pd(static_cast<__mmask8>(chosen), pack.lanes));
#elif defined(__AVX2__)
  _mm256_storeu_pd(
      to, _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(pack.lanes),
                                                    std::bit_cast<__m256i>(kSqueezes[chosen]))));
#else
  const auto lanes = std::bit_cast<std::array<double, kLanes> >(pack);
  to[0] = lanes[0];
  to[chosen & 1] = lanes[1];
#endif
}

// Calls use(first, count, bits) for each 64 fish, with a bit for each for which chooses(i) holds, a
// pack at a time. So many are chosen before any is moved that no load waits for a store's address.
template <class Chooses, class Use>
void choose(int count, const Chooses& chooses, const Use& use) {
  for (int first = 0; first < count; first += 64) {
    const int part = std::min(64, count - first);
    std::uint64_t chosen = 0;
    if (part == 64) {
      GPUFISH_UNROLL
      for (int i = 0; i < 64; i += kLanes) chosen |= bits_of(chooses(first + i)) << i;
      use(first, 64, chosen);
      continue;
    }
    for (int i = 0; i < part; i += kLanes) chosen |= bits_of(chooses(first + i)) << i;
    use(first, part, chosen & ~(~std::uint64_t{0} << part));
  }
}

// Moves the chosen fish to the front of the columns, and returns their number.
template <class Chooses, class... Columns>
int keep(int count, const Chooses& chooses, Columns&... columns) {
  std::size_t kept = 0;
  choose(count, chooses, [&](int first, int part, std::uint64_t chosen) {
    for (int i = first; i < first + part; i += kLanes, chosen >>= kLanes) {
      const auto bits = static_cast<unsigned>(chosen % (1U << kLanes));
      (store_chosen(columns.load(i), bits, &columns.values[kept]), ...);
      kept += kLanes == 2 ? (bits + 1) / 2 : std::popcount(bits);
    }
  });
  return static_cast<int>(kept);
}

// Calls visit(i) for each chosen fish. It suits a choice of few.
template <class Chooses, class Visit>
void for_each_chosen(int count, const Chooses& chooses, const Visit& visit) {
  choose(count, chooses, [&](int first, int /*part*/, std::uint64_t chosen) {
    for (; chosen != 0; chosen &= chosen - 1) visit(first + std::countr_zero(chosen));
  });
}

}  // namespace gpufish::cpu
