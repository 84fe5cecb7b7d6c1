// The stock-recruit curve, and the penalties that hold recruits near it.
#pragma once

#include "models/at_age/outlook.hpp"
#include "models/core/dual.hpp"
#include "models/sca/parameters.hpp"

namespace gpufish::sca {

class StockRecruit {
 public:
  StockRecruit() = default;
  StockRecruit(Curve curve, const Real& unfished_per_recruit, const Parameters& par);

  Real log_recruits(const Real& ssb) const;
  at_age::RecruitCurve<Real> for_outlook() const;

  // In a steady stock in which each recruit gives `phi` of spawning biomass.
  template <class Number>
  Number steady_recruits(const Number& phi) const {
    if (curve_ == Curve::kMean) return Number(exp(mu_));
    if (curve_ == Curve::kBevertonHolt) return (1.0 - alpha_ / phi) / beta_;
    return (1.0 + log(phi / phi0) / beta_) * b0 / phi;
  }

  Real phi0;  // unfished spawners per recruit
  Real r0;
  Real b0;

 private:
  Curve curve_ = Curve::kBevertonHolt;
  Real mu_;
  // Beverton and Holt's recruits are B / (alpha + beta B), and Ricker's
  // (B / phi0) exp(beta (1 - B / B0)).
  Real alpha_;
  Real beta_;
};

// `log_recruits` and `ssb` are by time.
void add_recruit_penalties(Model& model, const Data& data, const Controls& controls,
                           const Parameters& par, const StockRecruit& curve, Reals log_recruits,
                           Reals ssb);

}  // namespace gpufish::sca
