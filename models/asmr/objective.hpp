// ASMR's negative log-likelihood and its exact gradient, in one sweep through the years.
//
// A name `by_x` is the derivative of the objective with respect to x. Mortality enters only through
// survivorship, whose logarithm has the slope -hazard_to(a).
#pragma once

#include "models/asmr/cohorts.hpp"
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
        by_size_(arena.take(model.cohorts())),
        marked_slope_(arena.take(model.cohorts())),
        by_log_exposure_(arena.take(model.epochs * model.ages)),
        loss_(arena.take(model.ages)),
        by_dispersion_(arena.take(model.ages)),
        by_mortality_(arena.take(model.ages)) {}

  GPUFISH_HD Real evaluate(Real* gradient) {
    fish_.size_cohorts();
    fish_.begin_years();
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
    team_.for_each(model_.cohorts(), [&](int c) { by_size_[c] = marked_slope_[c] = Real(0.0); });
    team_.for_each(model_.ages, [&](int a) {
      loss_[a] = by_dispersion_[a] = by_mortality_[a] = Real(0.0);
      for (int e = 0; e < model_.epochs; ++e) by_log_exposure(e, a) = Real(0.0);
    });
  }

  GPUFISH_HD void add_year(int t) {
    if constexpr (kSharedCapture) {
      const YearCapture<Real> year = fish_.year_capture(t);
      const Real by_log_full = team_.template sum<Real>(model_.ages, [&](int a) {
        const Real by_log_chance = add_cell(t, a, fish_.shared_chance(year, t, a));
        by_log_exposure(model_.epoch(t), a) += by_log_chance;
        return by_log_chance;
      });
      const Real by_vulnerable = -by_log_full / year.vulnerable;
      team_.for_each(model_.ages, [&](int a) {
        const Real by_present = by_vulnerable * fish_.exposure(t, a);
        add_by_present(t, a, by_present);
        by_log_exposure(model_.epoch(t), a) += by_present * fish_.present(t, a);
      });
    } else {
      team_.for_each(model_.ages, [&](int a) {
        // A cell with no catch predicts none, and adds nothing.
        if (!any(fish_.caught(t, a) > 0.0)) return;
        const Real by_log_chance = add_cell(t, a, fish_.own_chance(t, a));
        add_by_present(t, a, -by_log_chance * fish_.inverse_present(t, a));
      });
    }
  }

  GPUFISH_HD void add_by_present(int t, int a, const Real& slope) {
    by_size_[model_.cohort(t, a)] += slope;
    if (model_.has_removals) by_mortality_[a] -= slope * fish_.loss_slope(t, a);
  }

  // Marks against U p and recaptures against K p. Returns the derivative with respect to ln p.
  GPUFISH_HD Real add_cell(int t, int a, const Real& chance) {
    const int c = model_.cohort(t, a);
    Real by_log_chance(0.0);
    // Returns the weight of the count's term.
    const auto add_count = [&](const Value& count, const Real& pool) {
      const Real mean = pool * chance;
      const CountTerm<Real> term = counts_(count, mean);
      loss_[a] += term.loss;
      if constexpr (Counts::kHasDispersion) by_dispersion_[a] += term.by_dispersion;
      by_log_chance += term.weight * (mean - count);
      return term.weight;
    };
    const auto by_pool = [&](const Value& count, const Real& pool, const Real& weight) {
      return weight * (chance - count / positive_or_one(pool));
    };

    const Real unmarked = fish_.unmarked(c);
    const Real by_unmarked =
        by_pool(fish_.marks(t, a), unmarked, add_count(fish_.marks(t, a), unmarked));
    by_size_[c] += by_unmarked;
    Real by_marked = -by_unmarked;
    if (model_.by_cohort) {
      for (int gap = 1; gap <= t && gap <= a; ++gap) {
        const Value& count = fish_.recaptures(t - gap, t, a);
        if (!any(fish_.marks(t - gap, a - gap) > 0.0)) continue;
        const Recruits<Real> pool = fish_.tagged_before(gap, t, a);
        const Real weight = add_count(count, pool.number);
        if (model_.estimate_mortality)
          by_mortality_[a] += by_pool(count, pool.number, weight) * pool.slope;
      }
    } else {
      const Real marked = fish_.marked(t, a);
      const Real weight = add_count(fish_.recaptures(t, a), marked);
      if (model_.estimate_mortality) {
        const Real by_at_large = by_pool(fish_.recaptures(t, a), marked, weight);
        by_marked += by_at_large;
        if (model_.has_removals) by_mortality_[a] -= by_at_large * fish_.loss_slope(t, a);
      }
    }
    if (model_.estimate_mortality) {
      by_mortality_[a] += by_marked * marked_slope_[c];
      if (t + 1 < model_.years) marked_slope_[c] += fish_.new_marks(t, a) * model_.hazard_to(a);
    }
    fish_.add_marks(t, a);
    return by_log_chance;
  }

  // A cohort alive in the last year has the number of its age then.
  GPUFISH_HD Real by_log_terminal(int a) { return by_size_[a] * fish_.terminal(a); }

  GPUFISH_HD void log_terminal_gradient(Real* gradient) {
    team_.for_each(model_.last_terminal + 1, [&](int a) {
      if (a < model_.first_terminal()) return;
      Real total(0.0);
      for (int age = a; age <= model_.oldest_sharing(a); ++age) total += by_log_terminal(age);
      gradient[model_.log_terminal(a)] = total;
      by_mortality_[a] += total * model_.hazard_to(a);
    });
  }

  // U[T,a] = m[T,a] / (terminal_capture v[T,a])
  GPUFISH_HD void terminal_capture_gradient(Real* gradient) {
    const Real total = team_.template sum<Real>(model_.ages, [&](int a) {
      by_log_exposure(model_.epoch(model_.years - 1), a) -= by_log_terminal(a);
      return by_log_terminal(a);
    });
    const int position = Structure::terminal_capture();
    team_.once([&] { gradient[position] = -total / parameters_[position]; });
  }

  GPUFISH_HD void vulnerability_gradient(Real* gradient) {
    for (int e = 0; e < model_.epochs; ++e) {
      const auto sums = team_.template sum<Sums<Real, 2>>(model_.ages, [&](int a) {
        by_mortality_[a] -= by_log_exposure(e, a) * model_.hazard_to(a);
        const Real logit = fish_.vulnerability_logit(e, a);
        const Real by_logit = by_log_exposure(e, a) * logistic(-logit);
        return Sums<Real, 2>{{by_logit, by_logit * logit}};
      });
      team_.once([&] {
        gradient[model_.age50(e)] = -sums[0] / parameters_[model_.age50_scale(e)];
        gradient[model_.age50_scale(e)] = -sums[1] / parameters_[model_.age50_scale(e)];
      });
    }
  }

  GPUFISH_HD Real finish(Real* gradient) {
    const auto sums = team_.template sum<Sums<Real, 3>>(model_.cohorts(), [&](int i) {
      // By now a cohort's marked slope covers all the marks in its size.
      const Real through_size = by_size_[i] * marked_slope_[i];
      if (i >= model_.ages) return Sums<Real, 3>{{Real(0.0), Real(0.0), through_size}};
      return Sums<Real, 3>{{loss_[i], by_dispersion_[i], by_mortality_[i] + through_size}};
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
      if (Counts::kHasDispersion) gradient[model_.dispersion()] = sums[1];
      if (model_.estimate_mortality) gradient[model_.estimated_mortality()] = by_mortality;
    });
    return objective;
  }

  GPUFISH_HD Real& by_log_exposure(int e, int a) { return by_log_exposure_[e * model_.ages + a]; }

  const Team& team_;
  const Structure& model_;
  const Counts& counts_;
  const Real* parameters_;
  Cohorts<Team, Real, Value> fish_;
  // By cohort.
  Real* by_size_;
  Real* marked_slope_;  // dK / d(mortality)
  // Running totals by age, so that the team need not meet to add them until the end.
  Real* by_log_exposure_;
  Real* loss_;
  Real* by_dispersion_;
  Real* by_mortality_;
};

GPUFISH_HD inline int objective_scratch_size(const Structure& model) {
  return Cohorts<SerialTeam, double, double>::scratch_size(model) + 2 * model.cohorts() +
         (3 + model.epochs) * model.ages;
}

}  // namespace gpufish::asmr
