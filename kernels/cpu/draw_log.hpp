// The logarithm of a random draw, which is always positive and finite.
//
// With AVX2, Highway's takes a third less time than SLEEF's, which must also serve zero, infinity
// and negative numbers, as fits need.
#pragma once

#include <array>
#include <bit>

#include "kernels/cpu/simd_random.hpp"

#if defined(__AVX2__) && defined(__BMI2__) && !defined(__AVX512F__) && \
    __has_include(<hwy/contrib/math/math-inl.h>)
#define GPUFISH_WITH_HIGHWAY
// It would otherwise want these of the processor before it used AVX2.
#define HWY_DISABLE_F16C
#define HWY_DISABLE_PCLMUL_AES
#include <hwy/contrib/math/math-inl.h>
#endif

namespace gpufish::cpu {

inline Pack log_of_draw(const Pack& x) {
#ifdef GPUFISH_WITH_HIGHWAY
  namespace highway = hwy::HWY_NAMESPACE;
  const highway::FixedTag<double, kLanes> tag;
  auto lanes = std::bit_cast<std::array<double, kLanes>>(x);
  highway::StoreU(highway::Log(tag, highway::LoadU(tag, lanes.data())), tag, lanes.data());
  return std::bit_cast<Pack>(lanes);
#else
  return log(x);
#endif
}

}  // namespace gpufish::cpu
