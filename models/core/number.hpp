// What equations may do with a number, stated for plain `double` and `float`. SIMD packs and dual
// numbers supply the same names, so one template serves all of them.
#pragma once

#include <cmath>
#include <limits>

#ifdef __CUDACC__
#define GPUFISH_HD __host__ __device__
#define GPUFISH_NOINLINE __noinline__
#define GPUFISH_UNROLL
#else
#define GPUFISH_HD
#define GPUFISH_NOINLINE [[gnu::noinline, gnu::flatten]]
#define GPUFISH_UNROLL _Pragma("GCC unroll 16")
#endif

namespace gpufish {

using std::exp;
using std::floor;
using std::log;
using std::sqrt;

inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kHalfLogTwoPi = 0.91893853320467274178;

// Whether a number type has only single precision.
template <class Real>
inline constexpr bool kIsSingle = false;

// Lanes of a pack cannot branch apart, so equations choose between values instead.
GPUFISH_HD inline double select(bool condition, double yes, double no) {
  return condition ? yes : no;
}

// Whether the condition holds in some lane, or in each. They may only guard work that changes
// nothing in the other lanes: otherwise a replicate's result would depend on its neighbours.
GPUFISH_HD inline bool any(bool condition) { return condition; }
GPUFISH_HD inline bool all(bool condition) { return condition; }

// For a divisor or a logarithm whose result is unused, or multiplied by zero, where x is zero.
template <class Real>
GPUFISH_HD Real positive_or_one(const Real& x) {
  return select(x > 0.0, x, Real(1.0));
}

}  // namespace gpufish
