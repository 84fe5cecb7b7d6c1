// ASMR's negative log-likelihood and its exact gradient, in one sweep through the years.
//
// A name `by_x` is the derivative of the objective with respect to x. Derivatives with respect to
// U are carried forwards along each cohort to the last year, where the parameters enter. K depends
// on mortality alone, so its slope is carried forwards beside it.
#pragma once

#include "models/asmr/population.hpp"
#include "models/core/counts.hpp"

namespace gpufish::asmr {

// `kSharedCapture` is true for ASMR-1 and -2, whose ages share a year's capture probability.
template <bool kSharedCapture, class Team, class Real, class Value, class Counts>
class Objective {
 public:
  GPUFISH_HD Objective(const Team& team, const Structure& model, const Counts& counts,
                       const Real* parameters, const Value* data, Arena<Real> arena)
      : team_(team),
        model_(model),
        counts_(counts),
        parameters_(parameters),
        fish_(team, model, parameters, data, arena),
        by_unmarked_(arena.take(model.cohorts())),
        marked_slope_(arena.take(model.cohorts())),
        loss_(arena.take(model.ages)),
        by_dispersion_(arena.take(model.ages)),
        by_mortality_(arena.take(model.ages)),
        by_log_vulnerability_(arena.take(model.epochs * model.ages)) {}

  GPUFISH_HD Real evaluate(Real* gradient) {
    fish_.back_calculate();
    clear();
    for (int t = 0; t < model_.years; ++t) add_year(t);
    if (kSharedCapture && model_.variant == Variant::kAsmr1) {
      terminal_capture_gradient(gradient);
    } else {
      log_terminal_gradient(gradient);
    }
    if (kSharedCapture) vulnerability_gradient(gradient);
    return finish(gradient);
  }

 private:
  GPUFISH_HD void clear() {
    team_.for_each(model_.cohorts(),
                   [&](int c) { by_unmarked_[c] = marked_slope_[c] = Real(0.0); });
    team_.for_each(model_.ages, [&](int a) {
      loss_[a] = by_dispersion_[a] = by_mortality_[a] = Real(0.0);
      for (int e = 0; e < model_.epochs; ++e) by_log_vulnerability(e, a) = Real(0.0);
    });
  }

  GPUFISH_HD void add_year(int t) {
    if constexpr (kSharedCapture) {
      // p = v sum(m + r) / sum(v N)
      const YearCapture<Real> year = fish_.year_capture(t);
      const Real by_log_full = team_.template sum<Real>(model_.ages, [&](int a) {
        const Real by_log_p = add_counts(t, a, fish_.capture_probability(year, t, a));
        by_log_vulnerability(model_.epoch(t), a) += by_log_p;
        return by_log_p;
      });
      const Real by_vulnerable = -by_log_full / year.vulnerable;
      team_.for_each(model_.ages, [&](int a) {
        const Real by_alive = by_vulnerable * fish_.vulnerability(t, a);
        by_log_vulnerability(model_.epoch(t), a) += by_alive * fish_.alive(t, a);
        add_alive(t, a, by_alive);
        advance(t, a);
      });
    } else {
      // p = (m + r) / N, so a cell with no catch predicts none and adds nothing.
      team_.for_each(model_.ages, [&](int a) {
        if (any(fish_.caught(t, a) > 0.0)) {
          const Real inverse_alive = fish_.inverse_alive(t, a);
          const Real by_log_p = add_counts(t, a, fish_.capture_probability({}, t, a));
          add_alive(t, a, -by_log_p * inverse_alive);
        }
        advance(t, a);
      });
    }
  }

  // Marks against U p and recaptures against K p. Returns the derivative with respect to ln p.
  GPUFISH_HD Real add_counts(int t, int a, const Real& p) {
    const int c = model_.cohort(t, a);
    CountTerm<Real> total = counts_(fish_.marks(t, a), fish_.unmarked(t, a) * p);
    by_unmarked_[c] += total.by_log_mean / positive_or_one(fish_.unmarked(t, a));

    if (model_.by_cohort) {
      fish_.for_each_tag_cohort(t, a,
                                [&](int, const Value& seen, const Real& alive, double hazard) {
                                  const CountTerm<Real> term = counts_(seen, alive * p);
                                  by_mortality_[a] -= term.by_log_mean * hazard;
                                  total = total + term;
                                });
    } else {
      const CountTerm<Real> term = counts_(fish_.recaptures(t, a), fish_.marked(t, a) * p);
      if (model_.estimate_mortality) {
        by_mortality_[a] +=
            term.by_log_mean * marked_slope_[c] / positive_or_one(fish_.marked(t, a));
      }
      total = total + term;
    }
    loss_[a] += total.loss;
    if (model_.negative_binomial) by_dispersion_[a] += total.by_dispersion;
    return total.by_log_mean;
  }

  // N = U + K
  GPUFISH_HD void add_alive(int t, int a, const Real& by_alive) {
    const int c = model_.cohort(t, a);
    by_unmarked_[c] += by_alive;
    if (model_.estimate_mortality) by_mortality_[a] += by_alive * marked_slope_[c];
  }

  GPUFISH_HD void advance(int t, int a) {
    if (t + 1 == model_.years || a + 1 == model_.ages) return;
    const int c = model_.cohort(t, a);
    fish_.advance_marked(t, a);
    by_unmarked_[c] = by_unmarked_[c] * fish_.inverse_survival(a);
    if (model_.estimate_mortality) {
      const double hazard = model_.hazard(a);
      by_mortality_[a] += by_unmarked_[c] * fish_.unmarked(t + 1, a + 1) * hazard;
      marked_slope_[c] = fish_.survival(a) * marked_slope_[c] - fish_.marked(t + 1, a + 1) * hazard;
    }
  }

  GPUFISH_HD Real by_log_terminal(int a) { return by_unmarked_[a] * fish_.terminal(a); }

  GPUFISH_HD void log_terminal_gradient(Real* gradient) {
    team_.once([&] {
      // The last parameter also sets every older age, through survival.
      Real older(0.0);
      for (int a = model_.ages - 1; a >= model_.last_terminal; --a) {
        by_mortality_[a] -= older * model_.hazard(a);
        older += by_log_terminal(a);
      }
      gradient[model_.log_terminal(model_.last_terminal)] = older;
      for (int a = model_.first_terminal(); a < model_.last_terminal; ++a) {
        gradient[model_.log_terminal(a)] = by_log_terminal(a);
      }
    });
  }

  // U[T,a] = m[T,a] / (terminal_capture v[T,a])
  GPUFISH_HD void terminal_capture_gradient(Real* gradient) {
    const Real total = team_.template sum<Real>(model_.ages, [&](int a) {
      by_log_vulnerability(model_.epoch(model_.years - 1), a) -= by_log_terminal(a);
      return by_log_terminal(a);
    });
    const int position = Structure::terminal_capture();
    team_.once([&] { gradient[position] = -total / parameters_[position]; });
  }

  GPUFISH_HD void vulnerability_gradient(Real* gradient) {
    for (int e = 0; e < model_.epochs; ++e) {
      const auto sums = team_.template sum<Sums<Real, 2>>(model_.ages, [&](int a) {
        const Real logit = fish_.vulnerability_logit(e, a);
        const Real by_logit = by_log_vulnerability(e, a) * logistic(-logit);
        return Sums<Real, 2>{{by_logit, by_logit * logit}};
      });
      team_.once([&] {
        gradient[model_.age50(e)] = -sums[0] / parameters_[model_.age50_scale(e)];
        gradient[model_.age50_scale(e)] = -sums[1] / parameters_[model_.age50_scale(e)];
      });
    }
  }

  GPUFISH_HD Real finish(Real* gradient) {
    const auto sums = team_.template sum<Sums<Real, 3>>(model_.ages, [&](int a) {
      return Sums<Real, 3>{{loss_[a], by_dispersion_[a], by_mortality_[a]}};
    });
    Real objective = sums[0];
    Real by_mortality = sums[2];
    if (model_.estimate_mortality && model_.prior_log_sd > 0.0) {
      const Real& mortality = parameters_[model_.estimated_mortality()];
      const Real log_mortality = log(mortality);
      const Real z = (log_mortality - model_.prior_log_mean) / model_.prior_log_sd;
      objective += 0.5 * z * z + log_mortality + (kHalfLogTwoPi + log(model_.prior_log_sd));
      by_mortality += (1.0 + z / model_.prior_log_sd) / mortality;
    }
    team_.once([&] {
      if (model_.negative_binomial) gradient[model_.dispersion()] = sums[1];
      if (model_.estimate_mortality) gradient[model_.estimated_mortality()] = by_mortality;
    });
    return objective;
  }

  GPUFISH_HD Real& by_log_vulnerability(int e, int a) {
    return by_log_vulnerability_[e * model_.ages + a];
  }

  const Team& team_;
  const Structure& model_;
  const Counts& counts_;
  const Real* parameters_;
  Population<Team, Real, Value> fish_;
  // By cohort.
  Real* by_unmarked_;
  Real* marked_slope_;  // dK / d(mortality)
  // Running totals by age, so that the team need not meet to add them until the end.
  Real* loss_;
  Real* by_dispersion_;
  Real* by_mortality_;
  Real* by_log_vulnerability_;
};

GPUFISH_HD inline int objective_scratch_size(const Structure& model) {
  return Population<SerialTeam, double, double>::scratch_size(model) + 2 * model.cohorts() +
         (3 + model.epochs) * model.ages;
}

}  // namespace gpufish::asmr
