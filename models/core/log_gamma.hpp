// ln Gamma and its derivative for any number type. No library offers the pair for devices, SIMD
// packs and dual numbers alike.
#pragma once

#include "models/core/number.hpp"

namespace gpufish {

template <class Real>
struct LogGamma {
  Real value;
  Real digamma;
};

// For 0 < x < 1e30: Stirling's series at x + 8, brought back by the recurrence. The series is cut
// off where its error is below 2e-14.
template <class Real>
GPUFISH_HD LogGamma<Real> log_gamma(const Real& x) {
  // x (x + 1) ... (x + 7), with its factors paired from the outside in.
  const Real outer = x * (x + 7.0);
  const Real first_half = outer * (outer + 6.0);
  const Real second_half = (outer + 10.0) * (outer + 12.0);
  const Real product = first_half * second_half;
  const Real product_slope =
      (2.0 * x + 7.0) * ((2.0 * outer + 6.0) * second_half + (2.0 * outer + 22.0) * first_half);

  const Real z = x + 8.0;
  const Real log_z = log(z);
  const Real inverse = 1.0 / z;
  const Real w = inverse * inverse;
  const Real series =
      1.0 / 12 +
      w * (-1.0 / 360 +
           w * (1.0 / 1260 + w * (-1.0 / 1680 + w * (1.0 / 1188 + w * (-691.0 / 360360)))));
  const Real series_slope =
      1.0 / 12 + w * (-1.0 / 120 +
                      w * (1.0 / 252 + w * (-1.0 / 240 + w * (1.0 / 132 + w * (-691.0 / 32760)))));
  return {(z - 0.5) * log_z - z + double{kHalfLogTwoPi} + series * inverse - log(product),
          log_z - 0.5 * inverse - series_slope * w - product_slope / product};
}

}  // namespace gpufish
