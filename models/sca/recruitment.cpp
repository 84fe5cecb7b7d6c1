#include "models/sca/recruitment.hpp"

namespace gpufish::sca {

StockRecruit::StockRecruit(Curve curve, const Real& unfished_per_recruit, const Parameters& par)
    : phi0(unfished_per_recruit), r0(exp(par.log_r0)), b0(r0 * phi0), curve_(curve), mu_(par.mu) {
  const Real& h = par.steepness;
  if (curve == Curve::kMean) {
    shape.b = exp(-mu_);
  } else if (curve == Curve::kBevertonHolt) {
    shape = at_age::beverton_holt(r0, phi0, h);
  } else {
    // Ricker's recruits are (B / phi0) exp(beta (1 - B / B0)).
    const Real beta = curve == Curve::kRicker ? log(4.0 * h / (1.0 - h)) : log(5.0 * h) / 0.8;
    shape = {phi0 * exp(-beta), 0.0, beta / b0};
  }
}

Real StockRecruit::log_recruits(const Real& ssb) const {
  return curve_ == Curve::kMean ? mu_ : shape.log_recruits(ssb);
}

namespace {

// Recruits are lognormal about the curve from its first year on. Earlier ones lie about the level
// that their deviation is from.
Real recruits_loss(const Data& data, const Controls& controls, const Parameters& par,
                   const StockRecruit& curve, Reals ssb) {
  const Real sd = exp(par.log_sigma_r);
  Vector losses;
  for (int t = 0; t < data.times(); ++t) {
    const int year = data.first_cohort() + t;
    Real mean;
    if (year >= controls.curve_first) {
      const bool from_curve = data.edition.long_layout && t > data.first_time();
      mean = curve.log_recruits(ssb[data.parents_time(t)]) -
             (from_curve ? curve.log_recruits(ssb[t - 1]) : par.mu) -
             (data.edition.corrects_bias ? 0.5 * square(sd) : 0.0);
    }
    losses.push_back(Normal{mean, sd}.loss(par.eps[t]));
  }
  return sum(losses);
}

}  // namespace

// Recruits are held near the curve in the years that are fitted to it, and their deviations near 0
// in others.
void add_recruit_penalties(Model& model, const Data& data, const Controls& controls,
                           const Parameters& par, const StockRecruit& curve, Reals log_recruits,
                           Reals ssb) {
  model.loss("r0_link") = 0.5 * square(par.log_r0 - par.mu);
  if (controls.random_recruits) {
    model.loss("rec_curve") = recruits_loss(data, controls, par, curve, ssb);
    return;
  }
  const Edition& edition = data.edition;
  const int first = controls.curve_first - data.first_cohort();
  const int last = controls.curve_last - data.first_cohort();
  const double fitted = last - first + 1;
  const int after = data.times() - 1 - last;
  const Real precision = exp(-2.0 * par.log_sigma_r);

  const Real shift = edition.corrects_bias ? 0.5 / precision : 0.0;
  Real about_curve;
  for (int t = first; t <= last; ++t) {
    const Real& parents = ssb[data.parents_time(t)];
    about_curve += square(log_recruits[t] - curve.log_recruits(parents) + shift);
  }
  Real at_ends;
  for (int t = 0; t < data.times(); ++t)
    at_ends +=
        ((t <= first ? 1.0 : 0.0) + (after > 0 && t >= last ? 1.0 : 0.0)) * square(par.eps[t]);

  const double weight = edition.corrects_bias ? 1.0 : 1.0 + 0.5 / fitted;
  model.loss("rec_curve") = 0.5 * weight * precision * about_curve + fitted * par.log_sigma_r;
  if (edition.ridge != Ridge::kNone) {
    const Reals held = Reals(par.eps).subspan(edition.ridge == Ridge::kAllYears ? 0 : first);
    model.loss("rec_ridge") = dot(held, held);
  }
  model.loss("rec_ends") = 0.5 * precision * at_ends + (first + after) * par.log_sigma_r;
  // Future deviations are zero at any optimum, so they are not searched for.
  model.loss("rec_future") = controls.projection_years * par.log_sigma_r;
}

}  // namespace gpufish::sca
