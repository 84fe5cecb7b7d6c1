// The functions that equations may use.
#pragma once

#include <functional>

#include "models/core/number.hpp"
#include "models/tape/matrices.hpp"

namespace gpufish {

Real exp(const Real& x);
Real log(const Real& x);
Real sqrt(const Real& x);
inline Real square(const Real& x) { return x * x; }
inline Real pow(const Real& x, const Real& power) { return exp(power * log(x)); }
inline Real larger(const Real& x, const Real& y) { return select(y > x, y, x); }
inline Real smaller(const Real& x, const Real& y) { return select(y < x, y, x); }
// For a divisor whose quotient is of no account where it is zero.
inline Real positive_or_one(const Real& x) { return select(x > 0.0, x, 1.0); }
// The same value, through which no derivative passes.
Real held_constant(const Real& x);

// 1 / (1 + e^-x) and ln(1 + e^x), which cannot overflow.
Real logistic(const Real& x);
Real softplus(const Real& x);
// x ln y, which is 0 where x is, whatever y.
Real x_log_y(const Real& x, const Real& y);
// ln Gamma(x), for x > 0.
Real log_gamma(const Real& x);
// ln(Gamma(x + n) / Gamma(x)), which costs nothing where n is 0.
Real log_rising(const Real& x, const Real& n);
inline Real log_rising(double x, const Real& n) { return log_rising(Real(x), n); }
inline Real log_factorial(const Real& n) { return log_rising(1.0, n); }
// The sum over k of counts[k] ln(x + steps[0] counts[0] + ... + steps[k] counts[k]), as in the
// likelihood of a stock that is counted back through its catches. On data it is one step.
Real running_log_sum(const Real& x, Reals counts, std::span<const double> steps);
// (1 - e^-z) / z, given e^-z: the share of a step that a fish lives to see at the total rate z.
Real mean_survival(const Real& z, const Real& survival);

// Of a gamma distribution of unit scale: the share below the first edge, and then those between
// each edge and the next.
Vector gamma_shares(const Real& shape, Reals edges, Reals log_edges);

Real sum(Reals x);
inline Real mean(Reals x) { return sum(x) / static_cast<double>(x.size()); }
Real largest(Reals x);
Real dot(Reals x, Reals y);
Real dot(Reals x, std::span<const double> y);
Vector operator*(Reals x, const Real& factor);
// Scaled to add up to 1.
inline Vector shares_of(Reals x) { return x * (1.0 / sum(x)); }

using Function = std::function<Real(const Real&)>;

// Where a falling function passes through 0. It is NaN unless that is between the limits.
Real falling_root(const Function& function, double lowest, double highest);

}  // namespace gpufish
