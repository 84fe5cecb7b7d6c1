// Age compositions: ageing error, the multinomial likelihood, and draws.
#pragma once

#include "models/core/random.hpp"
#include "models/core/team.hpp"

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

  GPUFISH_HD int row(int age) const { return age < ages ? age : ages - 1; }
  // The first (side 0) or the end true age that any of these rows needs.
  template <int kRows>
  GPUFISH_HD int band(int first, int side) const {
    double edge = side == 0 ? ages : 0;
    for (int j = 0; j < kRows; ++j) {
      const double own = matrix[ages * ages + 2 * row(first + j) + side];
      edge = (own > edge) == (side == 1) ? own : edge;
    }
    return static_cast<int>(edge);
  }

  // The fish read as each of `kRows` ages from `first`. Neighbouring ages share their loads, and
  // their sums do not wait for one another. Past the last age, it is repeated.
  template <int kRows, class Real>
  GPUFISH_HD Sums<Real, kRows> read_rows(int first, const Real* fish) const {
    Sums<Real, kRows> read{};
    if (matrix == nullptr) {
      GPUFISH_UNROLL
      for (int j = 0; j < kRows; ++j) read.part[j] = fish[row(first + j)];
      return read;
    }
    for (int b = band<kRows>(first, 0), end = band<kRows>(first, 1); b < end; ++b) {
      GPUFISH_UNROLL
      for (int j = 0; j < kRows; ++j) read.part[j] += fish[b] * matrix[row(first + j) * ages + b];
    }
    return read;
  }
  template <class Real>
  GPUFISH_HD Real read_as(int age, const Real* fish) const {
    return read_rows<1>(age, fish)[0];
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
    for (int first = 0; first < ages; first += 4) {
      const Sums<Real, 4> read = read_rows<4>(first, fish);
      Sums<Real, 4> pulls{};
      for (int j = 0; j < 4 && first + j < ages; ++j) {
        const Real share = read[j] * inverse;
        const Value count = n * (observed[first + j] * scale + offset);
        sum -= count * log(share + offset);
        pulls.part[j] = count * inverse / (share + offset);
        by_total += pulls[j] * share;
        if (matrix == nullptr) by_fish[first + j] = -pulls[j];
      }
      if (matrix == nullptr) continue;
      for (int b = band<4>(first, 0), end = band<4>(first, 1); b < end; ++b) {
        const auto term = [&](int j) { return pulls[j] * matrix[row(first + j) * ages + b]; };
        by_fish[b] -= (term(0) + term(1)) + (term(2) + term(3));
      }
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
