#include "models/tmb/operations.hpp"

#include <map>
#include <numbers>
#include <utility>

#include "models/tape/recording.hpp"
#include "models/tmb/dense.hpp"
#include "models/tmb/special.hpp"

namespace gpufish::tmb {
namespace {

using Translations = std::map<std::string_view, Translation>;

void require_operands(bool suit) {
  if (!suit) throw ModelError("its operands are not of a kind that gpufit knows");
}

int side_of(Reals matrix) {
  const auto n = static_cast<int>(std::sqrt(matrix.size()));
  require_operands(n > 0 && std::cmp_equal(n * n, matrix.size()));
  return n;
}

// Models on the log scale write "none" as minus infinity, which then stays a constant.
Real plus(const Real& x, const Real& y) {
  if (x.is_constant() == y.is_constant()) return x + y;
  const Real& constant = x.is_constant() ? x : y;
  return std::isinf(constant.value()) ? constant : x + y;
}

Real sign_of(const Real& x) { return select(x < 0.0, -1.0, 1.0); }
Real arc_sine(const Real& x) { return 2.0 * arc_tangent(x / (1.0 + sqrt(1.0 - square(x)))); }

Real angle_of(const Real& y, const Real& x) {
  const Real radius = sqrt(square(x) + square(y));
  const Real angle = 2.0 * arc_tangent(y / (radius + size_of(x)));
  return select(x < 0.0, sign_of(y) * std::numbers::pi - angle, angle);
}

Real log_gamma_or_slope(const Real& x, const Real& order) {
  require_operands(order.is_constant() && (order.value() == 0.0 || order.value() == 1.0));
  return tape::record<tape::Op::kLogGamma>({x})[order.is_zero() ? 0 : 1];
}

// With the size n = mean^2 / (variance - mean).
Real negative_binomial_of(const Real& count, const Real& log_mean, const Real& log_excess) {
  const Real size = exp(2.0 * log_mean - log_excess);
  const Real odds = log_excess - log_mean;
  return log_rising(size, count) - log_factorial(count) + count * odds -
         (size + count) * softplus(odds);
}

Vector product_of(Reals x) {
  require_operands(x.size() > 2 && x[0].is_constant() && x[1].is_constant());
  const double rows = x[0].value();
  const double columns = x[1].value();
  const double inner = static_cast<double>(x.size() - 2) / (rows + columns);
  for (const double count : {rows, columns, inner})
    require_operands(count >= 1.0 && count == std::round(count));
  const auto left = static_cast<std::size_t>(rows * inner);
  return matrix_product(x.subspan(2, left), x.subspan(2 + left), static_cast<int>(rows),
                        static_cast<int>(columns));
}

// The first operand counts the matrices. There are more only on a tape of derivatives.
Vector exponential_after_count(Reals x) {
  require_operands(!x.empty() && x[0].is_constant() && x[0].value() == 1.0);
  return exponential_of(x.subspan(1), side_of(x.subspan(1)));
}

Translations arithmetic() {
  return {
      {"DepOp", {1, [](Reals x) { return x[0]; }}},
      {"CopyOp", {1, [](Reals x) { return x[0]; }}},
      {"TagOp", {1, [](Reals x) { return x[0]; }}},
      {"NegOp", {1, [](Reals x) { return -x[0]; }}},
      {"AddOp", {2, [](Reals x) { return plus(x[0], x[1]); }}},
      {"SubOp", {2, [](Reals x) { return plus(x[0], -x[1]); }}},
      {"MulOp", {2, [](Reals x) { return x[0] * x[1]; }}},
      {"DivOp", {2, [](Reals x) { return x[0] / x[1]; }}},
      {"SumOp", {0, [](Reals x) { return sum(x); }}},
      {"AbsOp", {1, [](Reals x) { return size_of(x[0]); }}},
      {"SignOp", {1, [](Reals x) { return sign_of(x[0]); }}},
      {"Ge0Op", {1, [](Reals x) { return select(x[0] < 0.0, 0.0, 1.0); }}},
      {"Lt0Op", {1, [](Reals x) { return select(x[0] < 0.0, 1.0, 0.0); }}},
      {"MaxOp", {2, [](Reals x) { return larger(x[0], x[1]); }}},
      {"MinOp", {2, [](Reals x) { return smaller(x[0], x[1]); }}},
      {"FloorOp", {1, [](Reals x) { return whole_below(x[0]); }}},
      {"CeilOp", {1, [](Reals x) { return -whole_below(-x[0]); }}},
      {"TruncOp", {1, [](Reals x) { return sign_of(x[0]) * whole_below(size_of(x[0])); }}},
      {"RoundOp", {1, [](Reals x) { return sign_of(x[0]) * whole_below(size_of(x[0]) + 0.5); }}},
      {"CExpGt", {4, [](Reals x) { return select(x[0] > x[1], x[2], x[3]); }}},
      {"CExpLt", {4, [](Reals x) { return select(x[0] < x[1], x[2], x[3]); }}},
      {"CExpGe", {4, [](Reals x) { return select(x[0] >= x[1], x[2], x[3]); }}},
      {"CExpLe", {4, [](Reals x) { return select(x[0] <= x[1], x[2], x[3]); }}},
      {"CExpEq", {4, [](Reals x) { return if_equal(x[0], x[1], x[2], x[3]); }}},
      {"CExpNe", {4, [](Reals x) { return if_equal(x[0], x[1], x[3], x[2]); }}},
  };
}

Translations elementary_functions() {
  return {
      {"ExpOp", {1, [](Reals x) { return exp(x[0]); }}},
      {"LogOp", {1, [](Reals x) { return log_without_exp(x[0]); }}},
      {"SqrtOp", {1, [](Reals x) { return sqrt(x[0]); }}},
      {"PowOp", {2, [](Reals x) { return power_of(x[0], x[1]); }}},
      {"Expm1", {1, [](Reals x) { return exp_less_one(x[0]); }}},
      {"Log1p", {1, [](Reals x) { return log_of_one_plus(x[0]); }}},
      {"SinOp", {1, [](Reals x) { return sine(x[0]); }}},
      {"CosOp", {1, [](Reals x) { return cosine(x[0]); }}},
      {"TanOp", {1, [](Reals x) { return sine(x[0]) / cosine(x[0]); }}},
      {"AsinOp", {1, [](Reals x) { return arc_sine(x[0]); }}},
      {"AcosOp", {1, [](Reals x) { return 0.5 * std::numbers::pi - arc_sine(x[0]); }}},
      {"AtanOp", {1, [](Reals x) { return arc_tangent(x[0]); }}},
      {"Atan2", {2, [](Reals x) { return angle_of(x[0], x[1]); }}},
      {"SinhOp", {1, [](Reals x) { return 0.5 * (exp(x[0]) - exp(-x[0])); }}},
      {"CoshOp", {1, [](Reals x) { return 0.5 * (exp(x[0]) + exp(-x[0])); }}},
      {"TanhOp", {1, [](Reals x) { return 2.0 * logistic(2.0 * x[0]) - 1.0; }}},
      {"AsinhOp",
       {1, [](Reals x) { return sign_of(x[0]) * log(size_of(x[0]) + sqrt(square(x[0]) + 1.0)); }}},
      {"AcoshOp", {1, [](Reals x) { return log(x[0] + sqrt(square(x[0]) - 1.0)); }}},
      {"AtanhOp", {1, [](Reals x) { return 0.5 * log((1.0 + x[0]) / (1.0 - x[0])); }}},
  };
}

Translations special_functions() {
  return {
      {"D_lgamma", {2, [](Reals x) { return log_gamma_or_slope(x[0], x[1]); }}},
      {"lbeta",
       {2, [](Reals x) { return log_gamma(x[0]) + log_gamma(x[1]) - log_gamma(x[0] + x[1]); }}},
      {"pnorm1", {1, [](Reals x) { return normal_share(x[0]); }}},
      {"qnorm1", {1, [](Reals x) { return normal_point(x[0]); }}},
      {"ppois", {2, [](Reals x) { return 1.0 - gamma_share(x[1], whole_below(x[0]) + 1.0); }}},
      {"D_incpl_gamma_shape",
       {4,
        [](Reals x) {
          require_operands(x[2].is_zero());
          return exp(x[3] + log_gamma(x[1])) * gamma_share(x[0], x[1]);
        }}},
      {"bessel_k", {2, [](Reals x) { return bessel_k(x[0], x[1]); }}},
      {"bessel_k_10", {2, [](Reals x) { return bessel_k(x[0], x[1]); }}},
      {"tweedie_logW", {3, [](Reals x) { return tweedie_series(x[0], x[1], x[2]); }}},
      {"logspace_add", {2, [](Reals x) { return log_sum(x[0], x[1]); }}},
      {"logspace_sub", {2, [](Reals x) { return log_difference(x[0], x[1]); }}},
      // The packages glmmTMB, sdmTMB and stockassessment define these.
      {"logit_invcloglog", {1, [](Reals x) { return log_difference(exp(x[0]), 0.0); }}},
      {"logit_pnorm", {1, [](Reals x) { return log(normal_share(x[0]) / normal_share(-x[0])); }}},
      {"logspace_add2", {2, [](Reals x) { return log_sum(x[0], x[1]); }}},
      {"logspace_sub2", {2, [](Reals x) { return log_difference(x[0], x[1]); }}},
      {"log_dbinom_robust", {3, [](Reals x) { return x[0] * x[2] - x[1] * softplus(x[2]); }}},
      {"log_dnbinom_robust", {3, [](Reals x) { return negative_binomial_of(x[0], x[1], x[2]); }}},
  };
}

Translations matrix_functions() {
  return {
      {"logdet", {0, [](Reals x) { return log_determinant_of(x, side_of(x)); }}},
      {"matmul", {.to_many = product_of}},
      {"invpd", {.to_many = [](Reals x) { return inverse_of_covariance(x, side_of(x)); }}},
      {"matinv", {.to_many = [](Reals x) { return inverse_of(x, side_of(x)); }}},
      {"expm", {.to_many = exponential_after_count}},
      {"fft", {.to_many = [](Reals x) { return fourier_transform(x, -1.0); }}},
      {"ifft", {.to_many = [](Reals x) { return fourier_transform(x, 1.0); }}},
      {"FFT", {.to_many = [](Reals x) { return fourier_transform(x, -1.0); }}},
      {"iFFT", {.to_many = [](Reals x) { return fourier_transform(x, 1.0); }}},
  };
}

}  // namespace

const Translation* translation_of(std::string_view name) {
  static const Translations all = [] {
    Translations found = arithmetic();
    found.merge(elementary_functions());
    found.merge(special_functions());
    found.merge(matrix_functions());
    return found;
  }();
  const auto found = all.find(name);
  return found == all.end() ? nullptr : &found->second;
}

}  // namespace gpufish::tmb
