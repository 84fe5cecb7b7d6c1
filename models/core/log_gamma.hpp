// ln Gamma and its derivative for any number type. No library offers the pair for devices, SIMD
// packs and dual numbers alike.
#pragma once

#include "models/core/functions.hpp"

namespace gpufish {

template <class Real>
struct LogGamma {
  Real value;
  Real digamma;
};

// Stirling's series is good from here on: to 2e-14, or in single precision to 1e-6.
template <class Real>
inline constexpr double kStirlingFrom = kIsSingle<Real> ? 4.0 : 8.0;

// x (x + 1) ... up to kStirlingFrom factors, and its slope. They are paired from the outside in.
template <class Real>
GPUFISH_HD Sloped<Real> rising_to_stirling(const Real& x) {
  if constexpr (kIsSingle<Real>) {
    const Real outer = x * (x + 3.0);
    return {outer * (outer + 2.0), (4.0 * x + 6.0) * (outer + 1.0)};
  } else {
    const Real outer = x * (x + 7.0);
    const Real first_half = outer * (outer + 6.0);
    const Real second_half = (outer + 10.0) * (outer + 12.0);
    return {first_half * second_half, (2.0 * x + 7.0) * ((2.0 * outer + 6.0) * second_half +
                                                         (2.0 * outer + 22.0) * first_half)};
  }
}

template <class Real>
GPUFISH_HD LogGamma<Real> stirling(const Real& z, const Real& inverse) {
  const Real log_z = log(z);
  const Real w = inverse * inverse;
  Real series(-1.0 / 360);
  Real series_slope(-1.0 / 120);
  if constexpr (!kIsSingle<Real>) {
    series += w * (1.0 / 1260 + w * (-1.0 / 1680 + w * (1.0 / 1188 + w * (-691.0 / 360360))));
    series_slope += w * (1.0 / 252 + w * (-1.0 / 240 + w * (1.0 / 132 + w * (-691.0 / 32760))));
  }
  return {(z - 0.5) * log_z - z + double{kHalfLogTwoPi} + (1.0 / 12 + w * series) * inverse,
          log_z - 0.5 * inverse - (1.0 / 12 + w * series_slope) * w};
}

// For x > 0. A small x takes the series further up, brought back by the recurrence.
template <class Real>
GPUFISH_HD LogGamma<Real> log_gamma(const Real& x) {
  const auto large = x > double{kStirlingFrom<Real>};
  const Real z = select(large, x, x + double{kStirlingFrom<Real>});
  const LogGamma<Real> series = stirling(z, 1.0 / z);
  if (all(large)) return series;
  const Sloped<Real> product = rising_to_stirling(x);
  return {select(large, series.value, series.value - log(product.value)),
          select(large, series.digamma, series.digamma - product.slope / product.value)};
}

// ln Gamma(x + n) - ln Gamma(x) and its slope along x, for sums below 1e15. Taken together they
// need a logarithm and two divisions fewer.
template <class Real, class Count>
GPUFISH_HD LogGamma<Real> log_rising(const Real& x, const Count& n) {
  const Sloped<Real> low = rising_to_stirling(x);
  const Sloped<Real> high = rising_to_stirling(x + n);
  const Real z_low = x + double{kStirlingFrom<Real>};
  const Real z_high = z_low + n;
  const Real over_lows = 1.0 / (z_low * low.value);
  const Real over_highs = 1.0 / (z_high * high.value);
  const Real over_high = over_highs * z_high;
  const LogGamma<Real> from = stirling(z_low, over_lows * low.value);
  const LogGamma<Real> to = stirling(z_high, over_highs * high.value);
  return {to.value - from.value + log(low.value * over_high),
          to.digamma - from.digamma + low.slope * (over_lows * z_low) - high.slope * over_high};
}

}  // namespace gpufish
