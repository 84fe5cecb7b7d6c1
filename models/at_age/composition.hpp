// Age compositions: ageing error, the multinomial likelihood, and draws.
#pragma once

#include "models/core/random.hpp"

namespace gpufish::at_age {

// Hides the back ends' own rounding, so that they draw the same data.
GPUFISH_HD inline double to_single(double value) { return static_cast<float>(value); }

GPUFISH_HD inline double pearson_residual(double observed, double predicted, double n) {
  return (observed - predicted) * sqrt(n / (predicted * (1.0 - predicted)));
}

struct AgeReading {
  int ages;
  // [read age][true age], and then the span of each row that is not zero. Null where ages are read
  // without error.
  const double* matrix;
  const double* totals;  // each true age's weight in the divisor of a composition; null for 1
  double offset;         // on observed and predicted shares

  GPUFISH_HD int band(int age, int side) const {
    return static_cast<int>(matrix[ages * ages + 2 * age + side]);
  }

  template <class Real>
  GPUFISH_HD Real read_as(int age, const Real* fish) const {
    if (matrix == nullptr) return fish[age];
    Real sum(0.0);
    for (int b = band(age, 0), end = band(age, 1); b < end; ++b)
      sum += fish[b] * matrix[age * ages + b];
    return sum;
  }

  template <class Real>
  GPUFISH_HD Real total(const Real* fish) const {
    Real sum(0.0);
    for (int b = 0; b < ages; ++b) sum += totals == nullptr ? fish[b] : fish[b] * totals[b];
    return sum;
  }

  // -n sum (observed + offset) ln(predicted + offset), and its slope along each of `fish`. The
  // observed values may be to any scale.
  template <class Real, class Value>
  GPUFISH_HD Real loss(const Real* fish, const Value* observed, double n, Real* by_fish) const {
    const Real inverse = 1.0 / total(fish);
    const Value scale = inverse_sum(observed);
    Real sum(0.0);
    Real by_total(0.0);
    for (int b = 0; b < ages; ++b) by_fish[b] = Real(0.0);
    for (int a = 0; a < ages; ++a) {
      const Real share = read_as(a, fish) * inverse;
      const Value count = n * (observed[a] * scale + offset);
      sum -= count * log(share + offset);
      const Real pull = count * inverse / (share + offset);
      by_total += pull * share;
      if (matrix == nullptr) {
        by_fish[a] = -pull;
        continue;
      }
      for (int b = band(a, 0), end = band(a, 1); b < end; ++b)
        by_fish[b] -= pull * matrix[a * ages + b];
    }
    for (int b = 0; b < ages; ++b)
      by_fish[b] += totals == nullptr ? by_total : by_total * totals[b];
    return sum;
  }

  // n sum (observed + floor) ln(observed + floor), which brings a perfect fit's loss near zero.
  template <class Value>
  GPUFISH_HD Value constant(const Value* observed, double n, double floor) const {
    const Value scale = inverse_sum(observed);
    Value sum(0.0);
    for (int a = 0; a < ages; ++a) {
      const Value share = observed[a] * scale + floor;
      sum += share * log(share);
    }
    return n * sum;
  }

  template <class Value>
  GPUFISH_HD Value inverse_sum(const Value* values) const {
    Value sum(0.0);
    for (int a = 0; a < ages; ++a) sum += values[a];
    return 1.0 / sum;
  }

  // The shares of a sample of floor(n) fish, or of one at least, with these weights by age.
  GPUFISH_HD void draw(RandomStream& stream, const double* weights, double n,
                       double* shares) const {
    const int size = n < 1.0 ? 1 : static_cast<int>(n);
    const double sum = 1.0 / inverse_sum(weights);
    for (int a = 0; a < ages; ++a) shares[a] = 0.0;
    for (int i = 0; i < size; ++i) {
      double rest = stream.uniform() * sum;
      int a = 0;
      while (a + 1 < ages && rest >= weights[a]) rest -= weights[a++];
      shares[a] += 1.0;
    }
    for (int a = 0; a < ages; ++a) shares[a] /= size;
  }
};

}  // namespace gpufish::at_age
