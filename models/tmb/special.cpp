#include "models/tmb/special.hpp"

#include <numbers>
#include <utility>

#include "models/tape/array.hpp"
#include "models/tape/recording.hpp"

namespace gpufish::tmb {
namespace {

constexpr double kHalfTurn = std::numbers::pi;

// A smooth function between two limits, as a Chebyshev series. The standard library gives its
// coefficients, and the series is then exact to rounding.
class Series {
 public:
  Series(long double (*function)(long double), double lowest, double highest)
      : middle_(0.5 * (lowest + highest)), reach_(0.5 * (highest - lowest)) {
    for (int k = 0; k < kTerms; ++k) {
      long double total = 0.0;
      for (int j = 0; j < kTerms; ++j) {
        const long double angle = std::numbers::pi_v<long double> * (j + 0.5L) / kTerms;
        total += function(middle_ + reach_ * std::cos(angle)) * std::cos(k * angle);
      }
      coefficients_[k] = static_cast<double>((k == 0 ? 1 : 2) * total / kTerms);
    }
  }

  // By Clenshaw's recurrence.
  Real operator()(const Real& x) const {
    const Real t = (x - middle_) / reach_;
    Real last;
    Real before;
    for (int k = kTerms - 1; k > 0; --k)
      before = std::exchange(last, 2.0 * t * last - before + coefficients_[k]);
    return t * last - before + coefficients_[0];
  }

 private:
  static constexpr int kTerms = 24;
  double middle_;
  double reach_;
  std::array<double, kTerms> coefficients_{};
};

// A step of its own, which the compiler cannot merge with the sums about it.
Real rounded_as_it_is(const Real& x) { return tape::record<tape::Op::kHold>({x})[0]; }

bool is_exponential(const Real& x) {
  return !x.is_constant() && x.scale() > 0.0 && x.graph()->nodes[x.node()].op == tape::Op::kExp;
}

bool is_log_of_zero(const Real& x) { return x.is_constant() && x.value() == -kInfinity; }

Real within_one_turn(const Real& angle) {
  return angle - 2.0 * kHalfTurn * nearest_whole(angle / (2.0 * kHalfTurn));
}

Real normal_density(const Real& x) { return exp(-0.5 * square(x) - double{kHalfLogTwoPi}); }

// The normal tail beyond z >= 0, over the density at z. It is smooth in s = 1 / (z + 4).
Real mills_ratio(const Real& z) {
  static const Series over_s(
      [](long double s) {
        const long double y = (1 / s - 4) / std::numbers::sqrt2_v<long double>;
        return std::sqrt(std::numbers::pi_v<long double> / 2) * std::erfc(y) * std::exp(y * y) / s;
      },
      1.0 / 41, 0.25);
  const Real s = 1.0 / (z + 4.0);
  return s * over_s(s);
}

Real whole_power(const Real& x, int power) {
  if (power < 0) return 1.0 / whole_power(x, -power);
  if (power < 2) return power == 0 ? 1.0 : x;
  const Real even = square(whole_power(x, power / 2));
  return power % 2 == 0 ? even : even * x;
}

// A function that is x + c[0] x^2 + c[1] x^3 + ... near 0, where its usual form loses digits.
Real with_series_near_zero(const Real& x, const Real& usual, const std::array<double, 6>& c) {
  Real series;
  for (auto k = c.rbegin(); k != c.rend(); ++k) series = (series + *k) * x;
  return select(square(x) < 2.5e-5, x + x * series, usual);
}

}  // namespace

Real if_equal(const Real& x, const Real& y, const Real& yes, const Real& no) {
  const Real gap = x - y;
  return select(select(gap > 0.0, 1.0, -gap) > 0.0, no, yes);
}

Real size_of(const Real& x) { return select(x < 0.0, -x, x); }

Real nearest_whole(const Real& x) {
  constexpr double kNoFractions = 0x1.8p52;  // doubles of this size are whole numbers
  return rounded_as_it_is(rounded_as_it_is(x + kNoFractions) - kNoFractions);
}

Real whole_below(const Real& x) {
  const Real nearest = nearest_whole(x);
  return nearest - select(nearest > x, 1.0, 0.0);
}

Real log_without_exp(const Real& x) {
  if (!is_exponential(x)) return log(x);
  const tape::Term exponent = x.graph()->operands(x.node())[0];
  return Real(x.graph(), exponent.first, exponent.weight) + std::log(x.scale());
}

Real power_of(const Real& x, const Real& power) {
  constexpr double kLargestWhole = 1024.0;
  if (power.is_constant()) {
    const double p = power.value();
    if (p == std::round(p) && std::abs(p) <= kLargestWhole)
      return whole_power(x, static_cast<int>(p));
    if (p == 0.5) return sqrt(x);
  }
  if (is_exponential(x)) return exp(power * log_without_exp(x));
  const Real at_zero = select(power > 0.0, 0.0, select(power < 0.0, kInfinity, 1.0));
  return if_equal(x, 0.0, at_zero, pow(x, power));
}

Real log_of_one_plus(const Real& x) {
  return with_series_near_zero(x, log(1.0 + x), {-0.5, 1.0 / 3, -0.25, 0.2, -1.0 / 6, 1.0 / 7});
}

Real exp_less_one(const Real& x) {
  return with_series_near_zero(x, exp(x) - 1.0,
                               {0.5, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040});
}

Real log_sum(const Real& x, const Real& y) {
  if (is_log_of_zero(x) || is_log_of_zero(y)) return is_log_of_zero(x) ? y : x;
  if (x.is_zero() || y.is_zero()) return softplus(x + y);
  const Real gap = x - y;
  return select(gap > 0.0, x, y) + softplus(select(gap > 0.0, -gap, gap));
}

Real log_difference(const Real& x, const Real& y) {
  return is_log_of_zero(y) ? x : x + log(-exp_less_one(y - x));
}

Real sine(const Real& x) {
  static const Series series([](long double y) { return std::sin(y); }, -kHalfTurn, kHalfTurn);
  return series(within_one_turn(x));
}

Real cosine(const Real& x) {
  static const Series series([](long double y) { return std::cos(y); }, -kHalfTurn, kHalfTurn);
  return series(within_one_turn(x));
}

Real arc_tangent(const Real& x) {
  static const Series series([](long double y) { return std::atan(y); }, -0.42, 0.42);
  const auto halved = [](const Real& y) { return y / (1.0 + sqrt(1.0 + square(y))); };
  return 4.0 * series(halved(halved(x)));
}

Real normal_share(const Real& x) {
  const Real tail = normal_density(x) * mills_ratio(size_of(x));
  return select(x < 0.0, tail, 1.0 - tail);
}

// Newton's method on the log of the tail. Each step doubles the number of correct derivatives.
Real normal_point(const Real& share) {
  constexpr int kSteps = 6;
  constexpr int kStepsWithSlopes = 3;
  const Real log_tail = log(select(share > 0.5, 1.0 - share, share));
  Real z = sqrt(-2.0 * (log_tail + std::numbers::ln2));
  for (int step = 0; step < kSteps; ++step) {
    if (step == kSteps - kStepsWithSlopes) z = held_constant(z);
    const Real ratio = mills_ratio(z);
    z += ratio * (log(ratio) - 0.5 * square(z) - double{kHalfLogTwoPi} - log_tail);
  }
  return select(share > 0.5, z, -z);
}

Real gamma_share(const Real& x, const Real& shape) {
  const Real edge = positive_or_one(x);
  return select(x > 0.0, gamma_shares(shape, std::array{edge}, std::array{log(edge)})[0], 0.0);
}

// The integral of exp(-x cosh t) cosh(order t) from 0 on, by the trapezoid rule, whose error falls
// exponentially here. It ends where the integrand has fallen by e^-40.
Real bessel_k(const Real& x, const Real& order) {
  constexpr int kPoints = 48;
  Real end = 1.0;
  for (int pass = 0; pass < 3; ++pass) {
    const Real height = 1.0 + (40.0 + size_of(order) * end) / x;
    end = held_constant(log(height + sqrt(square(height) - 1.0)));
  }
  const Real width = end / kPoints;
  const Real stretch = exp(width);
  const Real lean = order * width;
  Vector terms{exp(-x)};
  Real grown = 1.0;
  for (int k = 1; k < kPoints; ++k) {
    grown *= stretch;
    const Real fall = -0.5 * x * (grown + 1.0 / grown);
    terms.push_back(exp(fall + k * lean) + exp(fall - k * lean));
  }
  return 0.5 * width * sum(terms);
}

// The terms lie in a bell about their largest. Where it is wide, every few of them stand for those
// between.
Real tweedie_series(const Real& y, const Real& dispersion, const Real& power) {
  constexpr int kTerms = 64;
  constexpr int kBeforePeak = 26;
  const Real shape = (2.0 - power) / (power - 1.0);
  const Real log_y = log(y);
  const Real log_dispersion = log(dispersion);
  const Real log_z =
      shape * (log_y - log(power - 1.0)) - (1.0 + shape) * log_dispersion - log(2.0 - power);
  const Real peak =
      larger(nearest_whole(exp((2.0 - power) * log_y - log_dispersion) / (2.0 - power)), 1.0);
  const Real stride = larger(whole_below(0.5 * sqrt(peak * (power - 1.0))), 1.0);
  const Real first = larger(peak - kBeforePeak * stride, 1.0);
  const auto log_term = [&](const Real& j) {
    return j * log_z - log_gamma(j + 1.0) - log_gamma(j * shape);
  };
  const Vector logs = tabulated(kTerms, [&](int k) { return log_term(first + k * stride); });
  const Real top = held_constant(largest(logs));
  return top + log(stride * sum(tabulated(kTerms, [&](int k) { return exp(logs[k] - top); })));
}

}  // namespace gpufish::tmb
