// Forward-mode derivatives. Applied to a gradient they give the Hessian, and applied to outputs the
// delta method.
#pragma once

#include <concepts>

#include "models/core/number.hpp"

namespace gpufish {

// A number that carries no derivative: the dual's own value type, or a double.
template <class C, class T>
concept ConstantOf = std::same_as<C, T> || std::same_as<C, double>;

template <class T>
struct Dual {
  T value;
  T tangent;

  Dual() = default;
  GPUFISH_HD Dual(const T& x, const T& dx) : value(x), tangent(dx) {}
  template <ConstantOf<T> C>
  GPUFISH_HD explicit Dual(const C& constant) : value(constant), tangent(0.0) {}

  GPUFISH_HD friend Dual operator-(const Dual& x) { return {-x.value, -x.tangent}; }
  GPUFISH_HD friend Dual operator+(const Dual& x, const Dual& y) {
    return {x.value + y.value, x.tangent + y.tangent};
  }
  GPUFISH_HD friend Dual operator-(const Dual& x, const Dual& y) {
    return {x.value - y.value, x.tangent - y.tangent};
  }
  GPUFISH_HD friend Dual operator*(const Dual& x, const Dual& y) {
    return {x.value * y.value, x.tangent * y.value + x.value * y.tangent};
  }
  GPUFISH_HD friend Dual operator/(const Dual& x, const Dual& y) {
    const T inverse = 1.0 / y.value;
    const T ratio = x.value * inverse;
    return {ratio, (x.tangent - ratio * y.tangent) * inverse};
  }
  GPUFISH_HD Dual& operator+=(const Dual& y) { return *this = *this + y; }
  GPUFISH_HD Dual& operator-=(const Dual& y) { return *this = *this - y; }
  GPUFISH_HD friend auto operator>(const Dual& x, double y) { return x.value > y; }

  GPUFISH_HD friend Dual exp(const Dual& x) {
    const T result = exp(x.value);
    return {result, result * x.tangent};
  }
  GPUFISH_HD friend Dual log(const Dual& x) { return {log(x.value), x.tangent / x.value}; }
  GPUFISH_HD friend Dual sqrt(const Dual& x) {
    const T result = sqrt(x.value);
    return {result, 0.5 * x.tangent / result};
  }
};

template <class Condition, class T>
GPUFISH_HD Dual<T> select(const Condition& condition, const Dual<T>& yes, const Dual<T>& no) {
  return {select(condition, yes.value, no.value), select(condition, yes.tangent, no.tangent)};
}

template <class T, ConstantOf<T> C>
GPUFISH_HD Dual<T> operator+(const Dual<T>& x, const C& y) {
  return {x.value + y, x.tangent};
}
template <class T, ConstantOf<T> C>
GPUFISH_HD Dual<T> operator+(const C& x, const Dual<T>& y) {
  return y + x;
}
template <class T, ConstantOf<T> C>
GPUFISH_HD Dual<T> operator-(const Dual<T>& x, const C& y) {
  return {x.value - y, x.tangent};
}
template <class T, ConstantOf<T> C>
GPUFISH_HD Dual<T> operator-(const C& x, const Dual<T>& y) {
  return {x - y.value, -y.tangent};
}
template <class T, ConstantOf<T> C>
GPUFISH_HD Dual<T> operator*(const Dual<T>& x, const C& y) {
  return {x.value * y, x.tangent * y};
}
template <class T, ConstantOf<T> C>
GPUFISH_HD Dual<T> operator*(const C& x, const Dual<T>& y) {
  return y * x;
}
template <class T, ConstantOf<T> C>
GPUFISH_HD Dual<T> operator/(const Dual<T>& x, const C& y) {
  return x * (1.0 / y);
}
template <class T, ConstantOf<T> C>
GPUFISH_HD Dual<T> operator/(const C& x, const Dual<T>& y) {
  const T inverse = 1.0 / y.value;
  const T ratio = x * inverse;
  return {ratio, -ratio * inverse * y.tangent};
}

}  // namespace gpufish
