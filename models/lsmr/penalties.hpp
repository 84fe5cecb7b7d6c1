// LSMR's priors and penalties, with the weights of the original program's last phase.
#pragma once

#include "models/core/log_gamma.hpp"
#include "models/lsmr/structure.hpp"

namespace gpufish::lsmr {

template <class Team, class Real>
class Penalties {
 public:
  GPUFISH_HD Penalties(const Team& team, const Structure& model, const Real* par,
                       const Work<Real>& work, Real* by)
      : team_(team), model_(model), par_(par), work_(work), by_(by) {}

  // It follows the likelihood, and takes work.by_f back to the parameters.
  GPUFISH_NOINLINE GPUFISH_HD void add(Parts<Real, kParts>& parts) const {
    if (model_.growth == Growth::kYearlyLinf) parts[kPenLinf] = deviations(model_.linf_dev, 0.2);
    parts[kPenRec] = deviations(model_.rec_dev, 0.6);
    parts[kPenInit] = first_year();
    parts[kPrior] = team_.template sum<Real>(kThetas, [&](int i) {
      return model_.is_free(model_.theta[i]) ? charge(prior(i), by_[model_.theta[i]]) : Real(0.0);
    });
    for (int k = 0; k < model_.gears; ++k) {
      capture_rates(k, parts);
      if (model_.curve(k) == Curve::kLinear || model_.curve(k) == Curve::kSpline)
        parts[kPenSel] += selectivity(k);
    }
  }

 private:
  GPUFISH_HD Real deviations(const Slice& vector, double sd) const {
    return team_.template sum<Real>(vector.count, [&](int i) {
      return charge(normal_loss(par_[vector[i]], sd), by_[vector[i]]);
    });
  }

  GPUFISH_HD Real first_year() const {
    const Slice& eta = model_.init_dev;
    const auto step_to = [&](int a) {
      return a > 0 && a < eta.count ? normal_loss(par_[eta[a]] - par_[eta[a - 1]], 0.4)
                                    : Sloped<Real>{};
    };
    return team_.template sum<Real>(eta.count, [&](int a) {
      const Sloped<Real> step = step_to(a);
      by_[eta[a]] += 2.0 * par_[eta[a]] + step.slope - step_to(a + 1).slope;
      return square(par_[eta[a]]) + step.value;
    });
  }

  GPUFISH_HD Sloped<Real> prior(int i) const {
    const auto field = [&](PriorField which) {
      return model_.at(model_.prior_table, i * kPriorFields + which);
    };
    const Real& v = par_[model_.theta[i]];
    const double p1 = field(kFirstSetting);
    const double p2 = field(kSecondSetting);
    const double range = field(kUpper) - field(kLower);
    switch (static_cast<Prior>(static_cast<int>(field(kPriorKind)))) {
      case Prior::kNormal:
        return normal_loss(v - p1, p2);
      case Prior::kLognormal: {
        const Sloped<Real> normal = normal_loss(log(v) - p1, p2);
        return {normal.value + log(v), (normal.slope + 1.0) / v};
      }
      case Prior::kBeta: {
        const Sloped<Real> low = power_loss((v - field(kLower)) / range, p1 - 1.0);
        const Sloped<Real> high = power_loss((field(kUpper) - v) / range, p2 - 1.0);
        return {low.value + high.value +
                    (log_gamma(p1).value + log_gamma(p2).value - log_gamma(p1 + p2).value),
                (low.slope - high.slope) / range};
      }
      case Prior::kGamma: {
        const Sloped<Real> power = power_loss(v, p1 - 1.0);
        return {power.value + v / p2 + (log_gamma(p1).value + p1 * log(p2)),
                power.slope + 1.0 / p2};
      }
      default:
        return {Real(log(range)), Real(0.0)};
    }
  }

  // Minus the log of x^power.
  GPUFISH_HD static Sloped<Real> power_loss(const Real& x, double power) {
    return power == 0.0 ? Sloped<Real>{} : Sloped<Real>{-power * log(x), -power / x};
  }

  GPUFISH_HD void capture_rates(int gear, Parts<Real, kParts>& parts) const {
    const double visits = model_.of_gear(gear, kSampledSteps);
    if (visits == 0.0) return;
    const int first = model_.visit(gear, 0);
    const Real total =
        team_.template sum<Real>(model_.steps(), [&](int t) { return work_.f[first + t]; });
    const Sloped<Real> mean = normal_loss(total / visits - 0.1, 0.25);
    const auto sums = team_.template sum<Sums<Real, 2>>(model_.steps(), [&](int t) {
      const int deviation = model_.whole(model_.f_dev_of, first + t);
      if (deviation < 0) return Sums<Real, 2>{};
      const Real by_log_f = (work_.by_f[first + t] + mean.slope / visits) * work_.f[first + t];
      by_[deviation] += by_log_f;
      return Sums<Real, 2>{
          {by_log_f, charge(normal_loss(par_[deviation], model_.f_dev_sd), by_[deviation])}};
    });
    team_.once([&] { by_[model_.log_f[gear]] += sums[0]; });
    parts[kPenFMean] += mean.value;
    parts[kPenFDev] += sums[1];
  }

  // On bends, on a fall with length, and on size.
  GPUFISH_HD Real selectivity(int gear) const {
    const int classes = model_.classes;
    const int first = (1 + model_.gear_index(gear, kFirstRow)) * classes;
    const Real* s = work_.shapes + first;
    const double years = model_.years;
    const double bend_weight = years * model_.of_gear(gear, kBendWeight) / (classes + years);
    const double dome_weight = model_.of_gear(gear, kDomeWeight);
    const auto bend = [&](int j) {
      return j > 0 && j + 1 < classes ? s[j + 1] - 2.0 * s[j] + s[j - 1] : Real(0.0);
    };
    const auto fall = [&](int j) {
      return j > 0 && j < classes ? larger(Real(0.0), s[j - 1] - s[j]) : Real(0.0);
    };
    return team_.template sum<Real>(classes, [&](int j) {
      work_.by_shapes[first + j] +=
          2.0 * bend_weight * (bend(j - 1) - 2.0 * bend(j) + bend(j + 1)) +
          2.0 * dome_weight * (fall(j + 1) - fall(j)) + 0.2 * years * s[j];
      return bend_weight * square(bend(j)) + dome_weight * square(fall(j)) +
             0.1 * years * square(s[j]);
    });
  }

  const Team& team_;
  const Structure& model_;
  const Real* par_;
  const Work<Real>& work_;
  Real* by_;
};

}  // namespace gpufish::lsmr
