// The Beverton-Holt curve, and the terms of the objective that hold recruits near it.
#pragma once

#include "models/at_age/per_recruit.hpp"
#include "models/sca/structure.hpp"

namespace gpufish::sca {

template <class Real>
GPUFISH_HD at_age::PerRecruit<Real> per_recruit(const Structure& model, const Real* par,
                                                const Real* selectivity = nullptr) {
  return {model.ages, par[kM], selectivity, model.constants + model.fecundity.first,
          model.spawning_time};
}

// Recruits are B / (alpha + beta B).
template <class Real>
struct StockRecruit {
  GPUFISH_HD StockRecruit(const Structure& model, const Real* par)
      : phi0(per_recruit(model, par).spawners(Real(0.0))),
        r0(exp(par[kLogR0])),
        b0(r0 * phi0.value),
        alpha(phi0.value * (0.25 / par[kSteepness] - 0.25)),
        beta((1.25 - 0.25 / par[kSteepness]) / r0) {}

  Sloped<Real> phi0;  // unfished spawners per recruit, and the slope along M
  Real r0;
  Real b0;
  Real alpha;
  Real beta;
};

// It leaves the slopes along the spawning biomass in the workspace.
template <class Team, class Real>
GPUFISH_NOINLINE GPUFISH_HD void add_recruitment(const Team& team, const Structure& model,
                                                 const Real* par, const Work<Real>& work,
                                                 Parts<Real, kParts>& parts, Real* by) {
  enum Term { kCurve, kByMu, kByLogAlpha, kByB0, kTerms };
  const StockRecruit<Real> curve(model, par);
  const Real precision = exp(-2.0 * par[kLogSigmaR]);
  const double fitted = model.curve_last - model.curve_first + 1;
  const Real curve_precision = precision * (1.0 + 0.5 / fitted);
  const int after = model.times() - 1 - model.curve_last;

  const auto penalties = team.template sum<Sums<Real, 2>>(model.times(), [&](int t) {
    const Real& eps = par[model.eps[t]];
    const double ends =
        (t <= model.curve_first ? 1.0 : 0.0) + (after > 0 && t >= model.curve_last ? 1.0 : 0.0);
    by[model.eps[t]] += (2.0 + ends * precision) * eps;
    work.by_ssb[t] = Real(0.0);
    return Sums<Real, 2>{{eps * eps, 0.5 * ends * precision * eps * eps}};
  });
  const auto sums =
      team.template sum<Sums<Real, kTerms>>(model.curve_last - model.curve_first + 1, [&](int i) {
        const int t = model.curve_first + i;
        const int parents = t - model.first_age;
        const Real inverse = 1.0 / work.ssb[parents > 0 ? parents : 0];
        const Real inverse_recruits = curve.alpha * inverse + curve.beta;
        const Real gap = par[kMu] + par[model.eps[t]] + log(inverse_recruits);
        const Real pull = curve_precision * gap;
        Sums<Real, kTerms> terms{
            {0.5 * pull * gap, pull, pull * curve.alpha * inverse / inverse_recruits, Real(0.0)}};
        (parents > 0 ? work.by_ssb[parents] : terms.part[kByB0]) = -terms[kByLogAlpha] * inverse;
        by[model.eps[t]] += pull;
        return terms;
      });

  const double outside = model.curve_first + after;
  const double future = model.projection_years;
  const Real link = par[kLogR0] - par[kMu];
  parts[kRecCurve] = sums[kCurve] + fitted * par[kLogSigmaR];
  parts[kRecRidge] = penalties[0];
  parts[kRecEnds] = penalties[1] + outside * par[kLogSigmaR];
  // Future deviations are zero at any optimum, so they are not searched for.
  parts[kRecFuture] = future * par[kLogSigmaR];
  parts[kR0Link] = 0.5 * link * link;
  team.once([&] {
    const Real by_log_b0 = sums[kByB0] * curve.b0;
    const Real by_log_beta = sums[kByMu] - sums[kByLogAlpha];
    const Real& h = par[kSteepness];
    by[kM] += (sums[kByLogAlpha] + by_log_b0) * curve.phi0.slope / curve.phi0.value;
    // At a steepness of 1, which can only be a fixed one, alpha is zero.
    by[kSteepness] +=
        (by_log_beta / (5.0 * h - 1.0) - sums[kByLogAlpha] / positive_or_one(1.0 - h)) / h;
    by[kLogSigmaR] += (fitted + outside + future) - 2.0 * (sums[kCurve] + penalties[1]);
    by[kMu] += sums[kByMu] - link;
    by[kLogR0] += link + by_log_b0 - by_log_beta;
  });
}

}  // namespace gpufish::sca
