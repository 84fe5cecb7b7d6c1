// A number in single precision for the equations. A plain `float` would turn into a double at each
// of their constants, and most cards are 32 to 64 times slower in doubles.
#pragma once

#include "models/core/number.hpp"

namespace gpufish {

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
  GPUFISH_HD friend Single exp(Single x) { return std::exp(x.value_); }
  GPUFISH_HD friend Single log(Single x) { return std::log(x.value_); }

 private:
  float value_;
};

template <>
inline constexpr bool kIsSingle<Single> = true;

}  // namespace gpufish
