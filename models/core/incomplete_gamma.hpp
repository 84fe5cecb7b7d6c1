// The gamma distribution function with its derivatives, for any number type.
#pragma once

#include "models/core/log_gamma.hpp"

namespace gpufish {

// The share is `whole + rest`. In the upper tail `whole` is 1, so that differences there keep
// their digits.
template <class Real>
struct GammaShare {
  Real whole;
  Real rest;
  Real by_shape;
  Real by_log_x;
};

// Of unit scale.
template <class Real>
class GammaDistribution {
 public:
  GPUFISH_HD explicit GammaDistribution(const Real& shape)
      : GammaDistribution(shape, log_gamma(shape + 1.0)) {}
  // `gamma` is that of the shape plus 1.
  GPUFISH_HD GammaDistribution(const Real& shape, const LogGamma<Real>& gamma)
      : shape_(shape), gamma_(gamma) {}

  // The share below x > 0. It is NaN where a shape in the millions makes the series too long.
  GPUFISH_HD GammaShare<Real> below(const Real& x, const Real& log_x) const {
    const Real zero(0.0);
    const Real log_front = shape_ * log_x - x - gamma_.value;
    const auto in_tail = x - shape_ > 8.0 && square(x - shape_) - 9.0 * shape_ > 0.0;
    // Far smaller shares change no prediction, and their products would be slow subnormals.
    const auto vanishes = in_tail && -80.0 - log_front > 0.0;
    if (all(vanishes)) return {Real(1.0), zero, zero, zero};

    Sloped<Real> factor = series(x, select(in_tail, zero, Real(1.0)));
    if (any(in_tail)) {
      const Sloped<Real> tail = fraction(x);
      factor = {select(in_tail, tail.value, factor.value),
                select(in_tail, tail.slope, factor.slope)};
    }
    const Real front = select(vanishes, zero, exp(log_front));
    return {select(in_tail, Real(1.0), zero), front * factor.value,
            front * (factor.value * (log_x - gamma_.digamma) + factor.slope), front * shape_};
  }

 private:
  // Abramowitz and Stegun's 6.5.29, whose terms are all positive, and its slope along the shape.
  GPUFISH_HD Sloped<Real> series(const Real& x, Real term) const {
    constexpr int kMostTerms = 20'000;
    Sloped<Real> sum{term, Real(0.0)};
    Real harmonic(0.0);
    for (int n = 1; n <= kMostTerms && any(term > 0.0); ++n) {
      const Real inverse = 1.0 / (shape_ + static_cast<double>(n));
      term = select(term - 1e-17 * sum.value > 0.0, term * (x * inverse), Real(0.0));
      harmonic += inverse;
      sum.value += term;
      sum.slope -= term * harmonic;
    }
    return {select(term > 0.0, Real(double{kMissing}), sum.value), sum.slope};
  }

  // Legendre's continued fraction for minus the share above x, over the same factor as the series.
  GPUFISH_HD Sloped<Real> fraction(const Real& x) const {
    constexpr int kDepth = 28;
    const Real gap = x - shape_;
    Sloped<Real> level{gap + (2.0 * kDepth + 1.0), Real(-1.0)};
    for (int k = kDepth; k > 0; --k) {
      const Real inverse = 1.0 / level.value;
      const Real step = static_cast<double>(k) * inverse;
      const Real drop = step * (static_cast<double>(k) - shape_);
      level = {gap + (2.0 * k - 1.0) - drop, step - 1.0 + drop * inverse * level.slope};
    }
    const Real inverse = 1.0 / level.value;
    return {-shape_ * inverse, inverse * (shape_ * inverse * level.slope - 1.0)};
  }

  Real shape_;
  LogGamma<Real> gamma_;
};

}  // namespace gpufish
