// Negative log-likelihoods of one count, with their derivatives. A zero count with a zero mean
// adds nothing; a positive count with a zero mean is infinitely unlikely.
#pragma once

#include "models/core/log_gamma.hpp"
#include "models/core/number.hpp"

namespace gpufish {

template <class Real>
struct CountTerm {
  Real loss;
  Real weight;  // the derivative with respect to the mean is weight (1 - count / mean)
  Real by_dispersion;
};

// Without the constant ln x!, as in the ADMB programs.
template <class Real>
struct PoissonCounts {
  static constexpr bool kHasDispersion = false;

  template <class Value>
  GPUFISH_HD CountTerm<Real> operator()(const Value& count, const Real& mean) const {
    Real loss = mean;
    if (any(count > 0.0)) loss -= count * log(select(count > 0.0, mean, Real(1.0)));
    return {loss, Real(1.0), Real(0.0)};
  }
};

// Variance mean + mean^2 / dispersion.
template <class Real>
class NegativeBinomialCounts {
 public:
  static constexpr bool kHasDispersion = true;

  // A search has no use for the constant ln x!.
  GPUFISH_HD NegativeBinomialCounts(const Real& dispersion, bool skip_zeros,
                                    bool for_search = false)
      : dispersion_(dispersion),
        gamma_(log_gamma(dispersion)),
        skip_zeros_(skip_zeros),
        for_search_(for_search) {}

  template <class Value>
  GPUFISH_NOINLINE GPUFISH_HD CountTerm<Real> operator()(const Value& count,
                                                         const Real& mean) const {
    const auto counted = count > 0.0;
    const Real zero(0.0);
    if (skip_zeros_ && !any(counted)) return {zero, zero, zero};

    const Real inverse_total = 1.0 / (dispersion_ + mean);
    const Real share = dispersion_ * inverse_total;
    const Real log_share = log(share);
    CountTerm<Real> term{-dispersion_ * log_share, share,
                         (count - mean) * inverse_total - log_share};
    if (any(counted)) {
      const LogGamma<Real> shifted = log_gamma(dispersion_ + count);
      const Real log_odds = log(select(counted, mean * inverse_total, Real(1.0)));
      Real rest = gamma_.value - shifted.value;
      if (!for_search_) rest = rest + log_gamma(count + 1.0).value;
      term.loss += select(counted, rest - count * log_odds, zero);
      term.by_dispersion += select(counted, gamma_.digamma - shifted.digamma, zero);
    }
    if (!skip_zeros_) return term;
    return {select(counted, term.loss, zero), select(counted, term.weight, zero),
            select(counted, term.by_dispersion, zero)};
  }

 private:
  Real dispersion_;
  LogGamma<Real> gamma_;
  bool skip_zeros_;
  bool for_search_;
};

}  // namespace gpufish
