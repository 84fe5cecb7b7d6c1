// A number in single precision for the equations. A plain `float` would turn into a double at each
// of their constants, and most cards are 32 to 64 times slower in doubles.
#pragma once

#include <cstdint>
#include <cstring>

#include "models/core/number.hpp"

namespace gpufish {

template <class To, class From>
GPUFISH_HD To same_bits(const From& x) {
  static_assert(sizeof(To) == sizeof(From));
  To result;
  std::memcpy(static_cast<void*>(&result), &x, sizeof result);
  return result;
}

struct OneFloat {
  using Real = float;
  using Int = std::int32_t;

  GPUFISH_HD static Real real(Int x) { return static_cast<Real>(x); }
  GPUFISH_HD static Int whole(Real x) { return static_cast<Int>(x); }
};

// Of numbers between -87 and 88. CUDA's own rests on an instruction whose rounding is unspecified.
template <class Lanes>
GPUFISH_HD typename Lanes::Real exp_of_moderate(const typename Lanes::Real& x) {
  using Floats = typename Lanes::Real;
  const typename Lanes::Int biased = Lanes::whole(x * 1.44269504F + 127.5F);
  const Floats rest = x - Lanes::real(biased - 127) * 0.693147181F;
  Floats series = Floats{} + 1.0F / 5040;
  for (const float factor : {1.0F / 720, 1.0F / 120, 1.0F / 24, 1.0F / 6, 0.5F, 1.0F, 1.0F})
    series = factor + rest * series;
  return series * same_bits<Floats>(biased << 23);
}

class Single {
 public:
  Single() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): constants mix with it
  GPUFISH_HD Single(double x) : value_(static_cast<float>(x)) {}
  GPUFISH_HD explicit operator double() const { return value_; }

  GPUFISH_HD friend Single operator-(Single x) { return -x.value_; }
  GPUFISH_HD friend Single operator+(Single x, Single y) { return x.value_ + y.value_; }
  GPUFISH_HD friend Single operator-(Single x, Single y) { return x.value_ - y.value_; }
  GPUFISH_HD friend Single operator*(Single x, Single y) { return x.value_ * y.value_; }
  GPUFISH_HD friend Single operator/(Single x, Single y) { return x.value_ / y.value_; }
  GPUFISH_HD Single& operator+=(Single y) { return *this = *this + y; }
  GPUFISH_HD Single& operator-=(Single y) { return *this = *this - y; }
  GPUFISH_HD friend bool operator>(Single x, Single y) { return x.value_ > y.value_; }
  GPUFISH_HD friend bool operator==(Single x, Single y) { return x.value_ == y.value_; }

  GPUFISH_HD friend Single multiply_add(Single x, Single y, Single z) { return x * y + z; }
  GPUFISH_HD friend Single select(bool condition, Single yes, Single no) {
    return condition ? yes : no;
  }
  GPUFISH_HD friend Single sqrt(Single x) { return std::sqrt(x.value_); }
  GPUFISH_HD friend Single exp(Single x) {
    if (x.value_ < -87.0F) return 0.0;
    return x.value_ < 88.0F ? exp_of_moderate<OneFloat>(x.value_) : x.value_ * 1e38F;
  }
  GPUFISH_HD friend Single log(Single x) { return std::log(x.value_); }

 private:
  float value_;
};

template <>
inline constexpr bool kIsSingle<Single> = true;

}  // namespace gpufish
