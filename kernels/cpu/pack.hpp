// SIMD number types for the instruction set that this file is being compiled for: xsimd's
// registers, with SLEEF's elementary functions. Only the simd_*.cpp files include it.
#pragma once

#include <sleef.h>
#include <xsimd/xsimd.hpp>

#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>

#include "kernels/backend.hpp"

// glibc's vector logarithm is faster, but starts from an approximate reciprocal that can differ
// between makes of processor, and shards from unlike machines must agree to the bit.
#if defined(__AVX512F__)
#define GPUFISH_SLEEF(name, accuracy) Sleef_##name##d8_##accuracy##avx512f
#elif defined(__AVX2__)
#define GPUFISH_SLEEF(name, accuracy) Sleef_##name##d4_##accuracy##avx2
#else
#define GPUFISH_SLEEF(name, accuracy) Sleef_##name##d2_##accuracy
#endif

namespace gpufish::cpu {

inline constexpr Backend kThisBackend = Backend::GPUFISH_SIMD_BACKEND;

// One replicate in each lane.
struct Pack {
  using Register = xsimd::batch<double>;
  using Mask = Register::batch_bool_type;
  Register lanes;

  Pack() = default;
  Pack(double x) : lanes(x) {}  // NOLINT(google-explicit-constructor): constants mix with packs
  explicit Pack(const Register& x) : lanes(x) {}

  friend Pack operator-(const Pack& x) { return Pack(-x.lanes); }
  friend Pack operator+(const Pack& x, const Pack& y) { return Pack(x.lanes + y.lanes); }
  friend Pack operator-(const Pack& x, const Pack& y) { return Pack(x.lanes - y.lanes); }
  friend Pack operator*(const Pack& x, const Pack& y) { return Pack(x.lanes * y.lanes); }
  friend Pack operator/(const Pack& x, const Pack& y) { return Pack(x.lanes / y.lanes); }
  Pack& operator+=(const Pack& y) { return *this = *this + y; }
  Pack& operator-=(const Pack& y) { return *this = *this - y; }
  friend Mask operator>(const Pack& x, const Pack& y) { return x.lanes > y.lanes; }
  friend Mask operator==(const Pack& x, const Pack& y) { return x.lanes == y.lanes; }
  // Fused where the processor can.
  friend Pack multiply_add(const Pack& x, const Pack& y, const Pack& z) {
    return Pack(xsimd::fma(x.lanes, y.lanes, z.lanes));
  }

  friend Pack select(const Mask& condition, const Pack& yes, const Pack& no) {
    return Pack(xsimd::select(condition, yes.lanes, no.lanes));
  }
  friend Pack sqrt(const Pack& x) { return Pack(xsimd::sqrt(x.lanes)); }
  friend Pack floor(const Pack& x) { return Pack(xsimd::floor(x.lanes)); }
  friend Pack exp(const Pack& x) { return Pack(Register(GPUFISH_SLEEF(exp, u10)(x.lanes))); }
};

// For normal, positive and finite numbers, to within 2 units in the last place. Most of a count
// likelihood's time goes on logarithms, and with AVX2 this takes under half the time of SLEEF's,
// xsimd's or Highway's, which spend it on exponents and rare cases.
inline Pack log_of_positive(const Pack& x) {
  using Bits = xsimd::batch<std::uint64_t>;
  constexpr auto kRootHalf = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr auto kOne = std::bit_cast<std::uint64_t>(1.0);
  constexpr std::uint64_t kFraction = (std::uint64_t{1} << 52) - 1;
  // x is 2^k m, with m between the roots of 1/2 and 2.
  const Bits shifted = std::bit_cast<Bits>(x) + Bits(kOne - kRootHalf);
  const auto m = std::bit_cast<Pack>((shifted & Bits(kFraction)) + Bits(kRootHalf));
  const Pack k = std::bit_cast<Pack>((shifted >> 52) | Bits(std::bit_cast<std::uint64_t>(0x1p52))) -
                 (0x1p52 + 1023);
  // ln m = 2 (s + s^3 / 3 + s^5 / 5 + ...), summed by Estrin's scheme.
  const Pack s = (m - 1.0) / (m + 1.0);
  const Pack w = s * s;
  const Pack w2 = w * w;
  const Pack w4 = w2 * w2;
  const auto pair = [&](int n) { return multiply_add(w, 2.0 / (n + 2), 2.0 / n); };
  const Pack high = multiply_add(w4, 2.0 / 19, multiply_add(w2, pair(15), pair(11)));
  const Pack series = multiply_add(w4, high, multiply_add(w2, pair(7), pair(3)));
  return multiply_add(k, std::numbers::ln2, multiply_add(s * w, series, s + s));
}

inline Pack log(const Pack& x) {
  using Limits = std::numeric_limits<double>;
  const Pack::Mask usual = x.lanes >= Limits::min() && x.lanes <= Limits::max();
  const Pack quick = log_of_positive(x);
  if (all(usual)) [[likely]]
    return quick;
  return select(usual, quick, Pack(Pack::Register(GPUFISH_SLEEF(log, u35)(x.lanes))));
}

struct FloatPack {
  using Register = xsimd::batch<float>;
  Register lanes;

  FloatPack() = default;
  explicit FloatPack(const Register& x) : lanes(x) {}

  friend FloatPack operator/(const FloatPack& x, const FloatPack& y) {
    return FloatPack(x.lanes / y.lanes);
  }
  // Always fused, which xsimd's own is only where the processor helps.
  friend FloatPack fma(const FloatPack& x, const FloatPack& y, const FloatPack& z) {
#if defined(__AVX512F__)
    return FloatPack(Register(_mm512_fmadd_ps(x.lanes, y.lanes, z.lanes)));
#elif defined(__AVX2__)
    return FloatPack(Register(_mm256_fmadd_ps(x.lanes, y.lanes, z.lanes)));
#else
    return FloatPack(Register(Sleef_fmaf4(x.lanes, y.lanes, z.lanes)));
#endif
  }
};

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
#else
    const Register low(0xffffffffU);
    return WordPack((x.lanes & low) * (y.lanes & low));
#endif
  }
};

}  // namespace gpufish::cpu
