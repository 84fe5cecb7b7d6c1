// Small functions that several models use, each with the derivative that an adjoint needs.
#pragma once

#include "models/core/number.hpp"

namespace gpufish {

template <class Real>
struct Sloped {
  Real value;
  Real slope;
};

template <class Real>
GPUFISH_HD Real square(const Real& x) {
  return x * x;
}

template <class Real>
GPUFISH_HD Real larger(const Real& x, const Real& y) {
  return select(y - x > 0.0, y, x);
}

// ln(1 + e^x), whose slope is the logistic function. It cannot overflow.
template <class Real>
GPUFISH_HD Sloped<Real> softplus(const Real& x) {
  const auto high = x > 0.0;
  const Real small = exp(select(high, -x, x));
  const Real sum = 1.0 + small;
  return {select(high, x, Real(0.0)) + log(sum), select(high, Real(1.0), small) / sum};
}

// (1 - e^-z) / z, given e^-z: the share of a step that a fish lives to see at the total rate z.
template <class Real>
GPUFISH_HD Sloped<Real> mean_survival(const Real& z, const Real& survival) {
  const auto large = z > 1e-3;
  const Real inverse = 1.0 / select(large, z, Real(1.0));
  const Real value = (1.0 - survival) * inverse;
  if (all(large)) return {value, (survival - value) * inverse};
  return {
      select(large, value, 1.0 + z * (-0.5 + z * (1.0 / 6 + z * (-1.0 / 24 + z / 120.0)))),
      select(large, (survival - value) * inverse, -0.5 + z * (1.0 / 3 + z * (z / 30.0 - 0.125)))};
}

// Minus the log of a normal density with a known sd, `gap` from its mean.
template <class Real>
GPUFISH_HD Sloped<Real> normal_loss(const Real& gap, double sd) {
  const Real slope = gap * (1.0 / (sd * sd));
  return {0.5 * gap * slope + (kHalfLogTwoPi + log(sd)), slope};
}

// Adds a term's slope to `slope`, and returns its value.
template <class Real>
GPUFISH_HD Real charge(const Sloped<Real>& term, Real& slope) {
  slope += term.slope;
  return term.value;
}

}  // namespace gpufish
