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

// x (x + 1) ... (x + 7), and its slope. The factors are paired from the outside in.
template <class Real>
GPUFISH_HD Sloped<Real> rising_by_eight(const Real& x) {
  const Real outer = x * (x + 7.0);
  const Real first_half = outer * (outer + 6.0);
  const Real second_half = (outer + 10.0) * (outer + 12.0);
  return {first_half * second_half, (2.0 * x + 7.0) * ((2.0 * outer + 6.0) * second_half +
                                                       (2.0 * outer + 22.0) * first_half)};
}

// Stirling's series for z >= 8, cut off where its error is below 2e-14.
template <class Real>
GPUFISH_HD LogGamma<Real> stirling(const Real& z, const Real& inverse) {
  const Real log_z = log(z);
  const Real w = inverse * inverse;
  const Real series =
      1.0 / 12 +
      w * (-1.0 / 360 +
           w * (1.0 / 1260 + w * (-1.0 / 1680 + w * (1.0 / 1188 + w * (-691.0 / 360360)))));
  const Real series_slope =
      1.0 / 12 + w * (-1.0 / 120 +
                      w * (1.0 / 252 + w * (-1.0 / 240 + w * (1.0 / 132 + w * (-691.0 / 32760)))));
  return {(z - 0.5) * log_z - z + double{kHalfLogTwoPi} + series * inverse,
          log_z - 0.5 * inverse - series_slope * w};
}

// For x > 0. Below 8 it is the series at x + 8, brought back by the recurrence.
template <class Real>
GPUFISH_HD LogGamma<Real> log_gamma(const Real& x) {
  const auto large = x > 8.0;
  const Real z = select(large, x, x + 8.0);
  const LogGamma<Real> series = stirling(z, 1.0 / z);
  if (all(large)) return series;
  const Sloped<Real> product = rising_by_eight(x);
  return {select(large, series.value, series.value - log(product.value)),
          select(large, series.digamma, series.digamma - product.slope / product.value)};
}

// ln Gamma(x + n) - ln Gamma(x) and its slope along x, for sums below 1e15. Taken together they
// need a logarithm and two divisions fewer.
template <class Real, class Count>
GPUFISH_HD LogGamma<Real> log_rising(const Real& x, const Count& n) {
  const Sloped<Real> low = rising_by_eight(x);
  const Sloped<Real> high = rising_by_eight(x + n);
  const Real z_low = x + 8.0;
  const Real z_high = z_low + n;
  const Real over_both_z = 1.0 / (z_low * z_high);
  const Real over_both = 1.0 / (low.value * high.value);
  const Real over_high = over_both * low.value;
  const LogGamma<Real> from = stirling(z_low, over_both_z * z_high);
  const LogGamma<Real> to = stirling(z_high, over_both_z * z_low);
  return {
      to.value - from.value + log(low.value * over_high),
      to.digamma - from.digamma + low.slope * (over_both * high.value) - high.slope * over_high};
}

}  // namespace gpufish
