// Age compositions.
#pragma once

#include "models/tape/functions.hpp"

namespace gpufish::at_age {

// The multinomial's loss for a sample of n fish, less about that of a perfect fit. The observed
// values may be to any scale. The offset and the floor keep the logarithms finite.
inline Real composition_loss(Reals observed, Reals predicted, double n, double offset,
                             double floor) {
  const Vector shares = shares_of(observed);
  Real loss;
  for (std::size_t a = 0; a < shares.size(); ++a) {
    const Real floored = shares[a] + floor;
    loss += x_log_y(floored, floored) - x_log_y(shares[a] + offset, predicted[a] + offset);
  }
  return n * loss;
}

inline double pearson_residual(double observed, double predicted, double n) {
  return (observed - predicted) * std::sqrt(n / (predicted * (1.0 - predicted)));
}

}  // namespace gpufish::at_age
