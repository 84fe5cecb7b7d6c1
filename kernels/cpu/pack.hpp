// SIMD number types for the instruction set that this file is being compiled for: xsimd's
// registers, with their elementary functions. Only the simd_*.cpp files include it.
#pragma once

#include <xsimd/xsimd.hpp>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

#include "kernels/backend.hpp"
#include "models/core/number.hpp"

namespace gpufish::cpu {

inline constexpr Backend kThisBackend = Backend::GPUFISH_SIMD_BACKEND;

// One replicate in each lane.
template <class Scalar>
struct PackOf {
  using Register = xsimd::batch<Scalar>;
  using Mask = typename Register::batch_bool_type;
  Register lanes;

  PackOf() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): constants mix with packs
  PackOf(double x) : lanes(static_cast<Scalar>(x)) {}
  explicit PackOf(const Register& x) : lanes(x) {}

  friend PackOf operator-(const PackOf& x) { return PackOf(-x.lanes); }
  friend PackOf operator+(const PackOf& x, const PackOf& y) { return PackOf(x.lanes + y.lanes); }
  friend PackOf operator-(const PackOf& x, const PackOf& y) { return PackOf(x.lanes - y.lanes); }
  friend PackOf operator*(const PackOf& x, const PackOf& y) { return PackOf(x.lanes * y.lanes); }
  friend PackOf operator/(const PackOf& x, const PackOf& y) { return PackOf(x.lanes / y.lanes); }
  PackOf& operator+=(const PackOf& y) { return *this = *this + y; }
  PackOf& operator-=(const PackOf& y) { return *this = *this - y; }
  friend Mask operator>(const PackOf& x, const PackOf& y) { return x.lanes > y.lanes; }
  friend Mask operator==(const PackOf& x, const PackOf& y) { return x.lanes == y.lanes; }
  // Fused where the processor can.
  friend PackOf multiply_add(const PackOf& x, const PackOf& y, const PackOf& z) {
    return PackOf(xsimd::fma(x.lanes, y.lanes, z.lanes));
  }

  friend PackOf select(const Mask& condition, const PackOf& yes, const PackOf& no) {
    return PackOf(xsimd::select(condition, yes.lanes, no.lanes));
  }
  friend PackOf sqrt(const PackOf& x) { return PackOf(xsimd::sqrt(x.lanes)); }
  friend PackOf fmin(const PackOf& x, const PackOf& y) {
    return PackOf(xsimd::min(x.lanes, y.lanes));
  }
  friend PackOf fmax(const PackOf& x, const PackOf& y) {
    return PackOf(xsimd::max(x.lanes, y.lanes));
  }
  friend PackOf floor(const PackOf& x) { return PackOf(xsimd::floor(x.lanes)); }
};

using Pack = PackOf<double>;
using FloatPack = PackOf<float>;

// To within a unit in the last place. With AVX2, xsimd's takes twice as long. glibc's vector
// functions can differ between makes of processor, and shards from unlike machines must agree.
inline Pack exp(const Pack& given) {
  using Bits = xsimd::batch<std::uint64_t>;
  constexpr double kLn2High = 0x1.62e42feep-1;
  constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
  constexpr auto kInverseFactorials = [] {
    std::array<double, 14> all{1.0};
    for (std::size_t n = 1; n < all.size(); ++n) all[n] = all[n - 1] / static_cast<double>(n);
    return all;
  }();
  // The sum's last bits are those of k + 2046, where x is k ln 2 + r.
  constexpr double kRounder = 0x1.8p52 + 2046;
  const Pack x = select(given > 710.0, 710.0, select(-746.0 > given, -746.0, given));
  const Pack sum = multiply_add(x, std::numbers::log2e, kRounder);
  const Pack k = sum - kRounder;
  const Pack r = multiply_add(k, -kLn2Low, multiply_add(k, -kLn2High, x));
  const Pack r2 = r * r;
  const Pack r4 = r2 * r2;
  const auto four = [&](int n) {
    return multiply_add(r2, multiply_add(r, kInverseFactorials[n + 3], kInverseFactorials[n + 2]),
                        multiply_add(r, kInverseFactorials[n + 1], kInverseFactorials[n]));
  };
  const Pack series = multiply_add(r4, multiply_add(r4, four(10), four(6)), four(2));
  // 2^k is taken in two factors, so that the result can overflow or be subnormal.
  const auto both = std::bit_cast<Bits>(sum);
  const Bits half = both >> 1;
  return (1.0 + multiply_add(r2, series, r)) * std::bit_cast<Pack>(half << 52) *
         std::bit_cast<Pack>((both - half) << 52);
}

inline FloatPack exp(const FloatPack& x) { return FloatPack(xsimd::exp(x.lanes)); }

// For normal, positive and finite numbers, to within 2 units in the last place. Most of a count
// likelihood's time goes on logarithms, and with AVX2 this takes under half the time of
// xsimd's or Highway's, which spend it on exponents and rare cases.
template <class Scalar>
PackOf<Scalar> log_of_positive(const PackOf<Scalar>& x) {
  using Real = PackOf<Scalar>;
  using Word = xsimd::as_unsigned_integer_t<Scalar>;
  using Bits = xsimd::batch<Word>;
  constexpr int kDigits = std::numeric_limits<Scalar>::digits - 1;
  constexpr auto kRootHalf = std::bit_cast<Word>(std::numbers::sqrt2_v<Scalar> / 2);
  constexpr auto kOne = std::bit_cast<Word>(Scalar{1});
  constexpr Word kUnit = Word{1} << kDigits;
  // x is 2^k m, with m between the roots of 1/2 and 2.
  const Bits shifted = std::bit_cast<Bits>(x) + Bits(kOne - kRootHalf);
  const auto m = std::bit_cast<Real>((shifted & Bits(kUnit - 1)) + Bits(kRootHalf));
  const Real k =
      std::bit_cast<Real>((shifted >> kDigits) | Bits(std::bit_cast<Word>(Scalar{kUnit}))) -
      double{kUnit + (kOne >> kDigits)};
  // ln m = 2 (s + s^3 / 3 + s^5 / 5 + ...), summed by Estrin's scheme.
  const Real s = (m - 1.0) / (m + 1.0);
  const Real w = s * s;
  const Real w2 = w * w;
  const auto pair = [&](int n) { return multiply_add(w, 2.0 / (n + 2), 2.0 / n); };
  Real series = multiply_add(w2, pair(7), pair(3));
  if constexpr (std::is_same_v<Scalar, double>) {
    const Real w4 = w2 * w2;
    series =
        multiply_add(w4, multiply_add(w4, 2.0 / 19, multiply_add(w2, pair(15), pair(11))), series);
  }
  return multiply_add(k, std::numbers::ln2, multiply_add(s * w, series, s + s));
}

inline Pack log(const Pack& x) {
  using Limits = std::numeric_limits<double>;
  const Pack::Mask usual = x.lanes >= Limits::min() && x.lanes <= Limits::max();
  const Pack quick = log_of_positive(x);
  if (all(usual)) [[likely]]
    return quick;
  const Pack subnormal = log_of_positive(x * 0x1p54) - 54.0 * std::numbers::ln2;
  const Pack positive = select(x > 1.0, x, subnormal);
  return select(usual, quick,
                select(x > 0.0, positive, select(x == 0.0, Pack(-kInfinity), kMissing)));
}

// It is NaN in the rare cases, which a search then takes up in double precision.
inline FloatPack log(const FloatPack& x) {
  using Limits = std::numeric_limits<float>;
  return select(x.lanes >= Limits::min() && x.lanes <= Limits::max(), log_of_positive(x), kMissing);
}

// Always fused, which xsimd's own is only where the processor helps.
inline FloatPack fma(const FloatPack& x, const FloatPack& y, const FloatPack& z) {
#if defined(__AVX512F__)
  return FloatPack(FloatPack::Register(_mm512_fmadd_ps(x.lanes, y.lanes, z.lanes)));
#elif defined(__AVX2__)
  return FloatPack(FloatPack::Register(_mm256_fmadd_ps(x.lanes, y.lanes, z.lanes)));
#elif defined(__aarch64__)
  return FloatPack(FloatPack::Register(vfmaq_f32(z.lanes, x.lanes, y.lanes)));
#else
  using Floats = std::array<float, FloatPack::Register::size>;
  auto sums = std::bit_cast<Floats>(z);
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] = std::fma(std::bit_cast<Floats>(x)[i], std::bit_cast<Floats>(y)[i], sums[i]);
  return std::bit_cast<FloatPack>(sums);
#endif
}

// Philox words, each in the low half of a 64-bit lane.
struct WordPack {
  using Register = xsimd::batch<std::uint64_t>;
  Register lanes;

  WordPack() = default;
  explicit WordPack(std::uint32_t x) : lanes(std::uint64_t{x}) {}
  explicit WordPack(const Register& x) : lanes(x) {}

  friend WordPack operator^(const WordPack& x, const WordPack& y) {
    Register::register_type result = x.lanes ^ y.lanes;
#if defined(__SSE2__) && !defined(__AVX512F__)
    // Otherwise the compiler regroups a chain of these, and a Philox round waits on two, not one.
    asm("" : "+x"(result));
#endif
    return WordPack(Register(result));
  }
  friend WordPack operator>>(const WordPack& x, int bits) { return WordPack(x.lanes >> bits); }
  friend WordPack multiply_low_halves(const WordPack& x, const WordPack& y) {
#if defined(__AVX512F__)
    return WordPack(Register(_mm512_mul_epu32(x.lanes, y.lanes)));
#elif defined(__AVX2__)
    return WordPack(Register(_mm256_mul_epu32(x.lanes, y.lanes)));
#elif defined(__SSE2__)
    return WordPack(Register(_mm_mul_epu32(x.lanes, y.lanes)));
#elif defined(__aarch64__)
    return WordPack(Register(vmull_u32(vmovn_u64(x.lanes), vmovn_u64(y.lanes))));
#else
    const Register low(0xffffffffU);
    return WordPack((x.lanes & low) * (y.lanes & low));
#endif
  }
};

}  // namespace gpufish::cpu

template <>
inline constexpr bool gpufish::kIsSingle<gpufish::cpu::FloatPack> = true;
