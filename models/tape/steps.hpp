// The steps that a tape can hold, and what each computes, for any number type.
#pragma once

#include <cstdint>

#include "models/core/dual.hpp"
#include "models/core/incomplete_gamma.hpp"

namespace gpufish::tape {

enum class Op : std::uint8_t {
  kOne,
  kParameter,
  kDatum,
  kFurtherResult,  // of the step before
  kSum,            // of products
  kMatrixProduct,  // a constant matrix times a vector
  // A lower triangular matrix of values is stored once, as `triangle_place` says, for many
  // products.
  kTriangle,         // its entries -> the same, in slots that follow one another
  kTriangleProduct,  // its first entry, a vector -> the product; with the transpose if the index is
                     // 1
  kOuterProducts,    // pairs of vectors -> the sum of their outer products, as a triangle's entries
  kRunningLog,       // x, data -> the sum that `running_log_sum` names, its slope along x
  // These take and give a fixed number of values. Each line has its operands, and then its results.
  kExp,
  kLog,
  kInverse,
  kSqrt,
  kSelect,        // margin, yes, no -> yes where the margin is above 0
  kHold,          // x -> x, with no derivative
  kGate,          // x, y -> x y, which is 0 if either is, even if the other is NaN or infinite
  kXLogY,         // x, y -> x ln y, its slope along y
  kLogGamma,      // x -> ln Gamma(x), its slope
  kLogRising,     // x, n -> ln(Gamma(x + n) / Gamma(x)), its slope along x
  kSoftplus,      // x -> ln(1 + e^x), its slope
  kLogistic,      // x -> 1 / (1 + e^-x), its slope
  kMeanSurvival,  // z, e^-z -> (1 - e^-z) / z, its slope along z
  // mean, dispersion, count, ln Gamma(dispersion), its slope -> the loss but for ln count!, its
  // slopes along the first two
  kNegativeBinomialLoss,
  // shape, ln x, x, ln Gamma(shape + 1), its slope -> a GammaShare's rest, its two slopes, its
  // whole
  kGammaShare,
  // The rest are for simulators alone.
  kFloor,
  kToSingle,
  // Each draw takes a stream's item and position first, and gives its next position last.
  kNormal,
  kPoisson,           // mean
  kNegativeBinomial,  // mean, dispersion
  kBinomial,          // trials, chance
  kMultinomial,       // size, a weight for each result
};

// Matrices are stored in blocks of this many rows, which then share their loads of a vector.
inline constexpr int kBlockRows = 4;

// Each block of a triangle is whole up to its last column, and is stored by columns.
GPUFISH_HD constexpr int triangle_place(int row, int column) {
  const int within = row & (kBlockRows - 1);
  return (row - within) * (row - within + kBlockRows) / 2 + kBlockRows * column + within;
}

GPUFISH_HD constexpr bool takes_vectors(Op op) {
  return op >= Op::kMatrixProduct && op <= Op::kOuterProducts;
}
constexpr bool is_draw(Op op) { return op >= Op::kNormal; }

struct Arity {
  int operands;
  int results;
};

// The numbers of operands and results, for the steps from kExp to kBinomial.
GPUFISH_HD constexpr Arity arity_of(Op op) {
  switch (op) {
    case Op::kSelect:
      return {3, 1};
    case Op::kGate:
      return {2, 1};
    case Op::kLogGamma:
    case Op::kSoftplus:
    case Op::kLogistic:
      return {1, 2};
    case Op::kXLogY:
    case Op::kLogRising:
    case Op::kMeanSurvival:
    case Op::kNormal:
      return {2, 2};
    case Op::kNegativeBinomialLoss:
      return {5, 3};
    case Op::kGammaShare:
      return {5, 4};
    case Op::kPoisson:
      return {3, 2};
    case Op::kNegativeBinomial:
    case Op::kBinomial:
      return {4, 2};
    default:
      return {1, 1};
  }
}

template <class Number>
GPUFISH_HD auto is_zero(const Number& x) {
  return x == 0.0;
}
template <class T>
GPUFISH_HD auto is_zero(const Dual<T>& x) {
  return x.value == 0.0 && x.tangent == 0.0;
}

template <class Number>
GPUFISH_HD void negative_binomial_step(const Number* x, Number* y) {
  const Number& mean = x[0];
  const Number& dispersion = x[1];
  const Number& count = x[2];
  const Number zero(0.0);
  const auto none = is_zero(count);
  const auto empty = none && is_zero(mean);
  y[0] = y[2] = zero;
  y[1] = Number(1.0);
  if (all(empty)) return;
  const Number inverse_total = 1.0 / (dispersion + mean);
  const Number share = select(empty, Number(1.0), dispersion * inverse_total);
  const Number log_share = log(share);
  y[0] = zero - dispersion * log_share;
  y[1] = share;
  y[2] = (count - mean) * inverse_total - log_share;
  if (all(none)) return;
  const LogGamma<Number> shifted = log_gamma(dispersion + count);
  const Number safe = select(none, Number(1.0), mean);
  y[0] = select(none, y[0], y[0] + (x[3] - shifted.value - count * log(safe * inverse_total)));
  y[1] = select(none, share, share * (1.0 - count / safe));
  y[2] = select(none, y[2], y[2] + (x[4] - shifted.digamma));
}

// `x` are the operands, and `y` the results.
template <Op kOp, class Number>
GPUFISH_HD void take_step(const Number* x, Number* y) {
  const Number zero(0.0);
  const auto give = [&](const Number& value, const Number& slope) {
    y[0] = value;
    y[1] = slope;
  };
  if constexpr (kOp == Op::kExp) {
    y[0] = exp(x[0]);
  } else if constexpr (kOp == Op::kLog) {
    y[0] = log(x[0]);
  } else if constexpr (kOp == Op::kInverse) {
    y[0] = 1.0 / x[0];
  } else if constexpr (kOp == Op::kSqrt) {
    y[0] = sqrt(x[0]);
  } else if constexpr (kOp == Op::kSelect) {
    y[0] = select(x[0] > 0.0, x[1], x[2]);
  } else if constexpr (kOp == Op::kHold) {
    y[0] = x[0];  // no tangent is ever taken through it
  } else if constexpr (kOp == Op::kGate) {
    y[0] = select(is_zero(x[0]) || is_zero(x[1]), zero, x[0] * x[1]);
  } else if constexpr (kOp == Op::kXLogY) {
    const Number safe = select(is_zero(x[0]), Number(1.0), x[1]);
    give(x[0] * log(safe), x[0] / safe);
  } else if constexpr (kOp == Op::kLogGamma) {
    const LogGamma<Number> gamma = log_gamma(x[0]);
    give(gamma.value, gamma.digamma);
  } else if constexpr (kOp == Op::kLogRising) {
    if (all(is_zero(x[1]))) return give(zero, zero);
    const LogGamma<Number> rising = log_rising(x[0], x[1]);
    give(select(is_zero(x[1]), zero, rising.value), select(is_zero(x[1]), zero, rising.digamma));
  } else if constexpr (kOp == Op::kSoftplus) {
    const Sloped<Number> curve = softplus(x[0]);
    give(curve.value, curve.slope);
  } else if constexpr (kOp == Op::kLogistic) {
    // Neither a knife edge nor its slope overflows.
    const Number tail = exp(select(x[0] > 0.0, -x[0], x[0]));
    const Number high = 1.0 / (1.0 + tail);
    give(select(x[0] > 0.0, high, tail * high), tail * high * high);
  } else if constexpr (kOp == Op::kMeanSurvival) {
    const Sloped<Number> mean = mean_survival(x[0], x[1]);
    give(mean.value, mean.slope);
  } else if constexpr (kOp == Op::kNegativeBinomialLoss) {
    negative_binomial_step(x, y);
  } else if constexpr (kOp == Op::kGammaShare) {
    const GammaShare<Number> share =
        GammaDistribution<Number>(x[0], {x[3], x[4]}).below(x[2], x[1]);
    give(share.rest, share.by_shape);
    y[2] = share.by_log_x;
    y[3] = share.whole;
  } else if constexpr (kOp == Op::kFloor) {
    y[0] = floor(x[0]);
  } else {
    static_assert(kOp == Op::kToSingle);
    y[0] = static_cast<float>(x[0]);
  }
}

}  // namespace gpufish::tape
