// Functions that TMB's tapes use and our own equations do not. Each is built from the tape's own
// steps, so it runs on every back end and has derivatives of any order.
#pragma once

#include "models/tape/functions.hpp"

namespace gpufish::tmb {

Real if_equal(const Real& x, const Real& y, const Real& yes, const Real& no);
Real size_of(const Real& x);
// Both have no derivative, and are for numbers below 1e15. Halves go to the even neighbour.
Real nearest_whole(const Real& x);
Real whole_below(const Real& x);

// TMB's densities take the log of an sd or a mean, which is nearly always an exponential.
Real log_without_exp(const Real& x);
// Unlike `pow`, it takes an x of 0, and any x if the power is a constant whole number.
Real power_of(const Real& x, const Real& power);
Real log_of_one_plus(const Real& x);
Real exp_less_one(const Real& x);
// ln(e^x + e^y) and ln(e^x - e^y), which cannot overflow.
Real log_sum(const Real& x, const Real& y);
Real log_difference(const Real& x, const Real& y);

Real sine(const Real& x);
Real cosine(const Real& x);
Real arc_tangent(const Real& x);

// The standard normal distribution function, and its inverse.
Real normal_share(const Real& x);
Real normal_point(const Real& share);
// The gamma distribution function, of unit scale. Random effects cannot pass through it.
Real gamma_share(const Real& x, const Real& shape);

// The modified Bessel function of the second kind, for x > 0.
Real bessel_k(const Real& x, const Real& order);
// The log of the series in the Tweedie density (Dunn and Smyth 2005), for y > 0.
Real tweedie_series(const Real& y, const Real& dispersion, const Real& power);

}  // namespace gpufish::tmb
