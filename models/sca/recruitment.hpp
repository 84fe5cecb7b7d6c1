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

  // In a steady stock in which each recruit gives `phi` of spawning biomass.
  template <class Number>
  Number steady_recruits(const Number& phi) const {
    if (curve_ == Curve::kMean) return Number(exp(mu_));
    if (curve_ == Curve::kBevertonHolt) return (1.0 - shape.a / phi) / shape.b;
    return log(phi / shape.a) / (phi * shape.c);
  }

  Real phi0;  // unfished spawners per recruit
  Real r0;
  Real b0;
  at_age::RecruitCurve<Real> shape;

 private:
  Curve curve_ = Curve::kBevertonHolt;
  Real mu_;
};

// `log_recruits` and `ssb` are by time.
void add_recruit_penalties(Model& model, const Data& data, const Controls& controls,
                           const Parameters& par, const StockRecruit& curve, Reals log_recruits,
                           Reals ssb);

}  // namespace gpufish::sca
