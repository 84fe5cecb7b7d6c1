// Counts the ages of many fish in a pack of replicates without scattered stores, which cost ten
// times as much. An age becomes one bit of a 64-bit lane, and the 64 bit positions are summed side
// by side with carry-save adders (Harley and Seal's population count, by position).
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <type_traits>

#include "kernels/cpu/entry.hpp"
#include "kernels/cpu/pack.hpp"

namespace gpufish::cpu {

// Byte l is a fish's age in lane l.
using PackAges = std::conditional_t<lanes_of(kThisBackend) == 8, std::uint64_t, std::uint32_t>;

class AgeHistogram {
 public:
  // The compiler's own vector type: xsimd shifts by a vector one lane at a time.
  using Lanes [[gnu::vector_size(sizeof(Pack))]] = std::uint64_t;

  explicit AgeHistogram(const PackAges* ages) : ages_(ages) {
    for (int lane = 0; lane < lanes_of(kThisBackend); ++lane)
      shifts_[lane] = std::uint64_t{8} * lane;
  }

  // `fish` lists whole tiles of fish, which count as if they were `older` years older. At most
  // CellList::kMostFish may be added between two calls of `empty_into`.
  void add(const std::int32_t* fish, int count, int older) {
    youngest_ = Lanes{} + (std::uint64_t{1} << older);
    for (int first = 0; first < count; first += CellList::kTile) {
      const Lanes carry = add<3>(fish + first);
      for (int bit = 0; bit < 8; ++bit) sixteens_[bit] += bytes_of(carry, bit);
    }
  }

  // Adds the count of each of the 64 ages to counts[age].
  void empty_into(Lanes* counts) {
    for (int bit = 0; bit < 8; ++bit) {
      Lanes low{};
      for (int plane = 0; plane < 4; ++plane) low |= bytes_of(low_bits_[plane], bit) << plane;
      for (int byte = 0; byte < 8; ++byte) {
        counts[8 * byte + bit] +=
            (sixteens_[bit] >> (8 * byte) & 0xff) << 4 | (low >> (8 * byte) & 0xff);
      }
    }
    low_bits_ = {};
    sixteens_ = {};
  }

 private:
  // Bit `bit` of each byte, as a byte.
  static Lanes bytes_of(const Lanes& bits, int bit) { return (bits >> bit) & 0x0101010101010101U; }

  Lanes spread(PackAges ages) const {
#if defined(__AVX512F__)
    return std::bit_cast<Lanes>(
        _mm512_cvtepu8_epi64(_mm_cvtsi64_si128(static_cast<long long>(ages))));
#elif defined(__AVX2__)
    return std::bit_cast<Lanes>(_mm256_cvtepu8_epi64(_mm_cvtsi32_si128(static_cast<int>(ages))));
#else
    return ((Lanes{} + ages) >> shifts_) & 0xff;
#endif
  }

  // Adds 2^(kPlane + 1) fish to the planes up to kPlane, and returns the carry out of it.
  template <int kPlane>
  Lanes add(const std::int32_t* fish) {
    if constexpr (kPlane < 0) {
      return youngest_ << spread(ages_[*fish]);
    } else {
      const Lanes x = add<kPlane - 1>(fish);
      const Lanes y = add<kPlane - 1>(fish + (1 << kPlane));
      const Lanes before = low_bits_[kPlane];
      low_bits_[kPlane] = before ^ x ^ y;
      return (before & x) | ((before ^ x) & y);
    }
  }

  const PackAges* ages_;
  Lanes shifts_{};
  Lanes youngest_{};
  std::array<Lanes, 4> low_bits_{};  // plane p holds bit p of every age's count
  std::array<Lanes, 8> sixteens_{};  // byte k of element b counts age 8k + b, in sixteens
};

}  // namespace gpufish::cpu
