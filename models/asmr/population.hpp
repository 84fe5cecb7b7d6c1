// ASMR's dynamics: unmarked fish U run backwards from the last year, marked fish K run forwards.
#pragma once

#include "models/asmr/structure.hpp"
#include "models/core/team.hpp"

namespace gpufish::asmr {

template <class Real>
GPUFISH_HD Real survival_at(const Real& mortality, double hazard) {
  return exp(mortality * -hazard);
}

// Written so that neither a knife edge nor its derivative overflows.
template <class Real>
GPUFISH_HD Real logistic(const Real& z) {
  const Real tail = exp(select(z > 0.0, -z, z));
  return select(z > 0.0, Real(1.0), tail) / (1.0 + tail);
}

// What a year's capture probabilities share.
template <class Real>
struct YearCapture {
  Real full;        // capture probability of fully vulnerable fish
  Real vulnerable;  // sum of v N, or 1 if there are none
};

// `Real` is the type of whatever depends on parameters, and `Value` that of the counts.
template <class Team, class Real, class Value>
class Population {
 public:
  GPUFISH_HD static int scratch_size(const Structure& model) {
    return model.cells() + model.cohorts() + (2 + model.epochs) * model.ages;
  }

  GPUFISH_HD Population(const Team& team, const Structure& model, const Real* parameters,
                        const Value* data, Arena<Real>& arena)
      : team_(team),
        model_(model),
        parameters_(parameters),
        data_(data),
        unmarked_(arena.take(model.cells())),
        marked_(arena.take(model.cohorts())),
        survival_(arena.take(model.ages)),
        inverse_survival_(arena.take(model.ages)),
        vulnerability_(arena.take(model.epochs * model.ages)) {
    team_.for_each(model_.ages, [&](int a) { set_rates(a); });
    team_.for_each(model_.ages, [&](int a) { set_terminal(a); });
    if (model_.variant != Variant::kAsmr1) team_.once([&] { extend_terminal(); });
  }

  // Lets a caller replace U in the last year, before `back_calculate`.
  GPUFISH_HD Real& terminal(int a) { return unmarked_[model_.cell(model_.years - 1, a)]; }

  // U[t,a] = U[t+1,a+1] / s[a] + m[t,a], and K = 0 in the first year.
  GPUFISH_HD void back_calculate() {
    for (int t = model_.years - 2; t >= 0; --t) {
      team_.for_each(model_.ages, [&](int a) {
        unmarked_[model_.cell(t, a)] =
            a + 1 < model_.ages ? unmarked(t + 1, a + 1) * inverse_survival_[a] + marks(t, a)
                                : Real(marks(t, a));
      });
    }
    team_.for_each(model_.cohorts(), [&](int c) { marked_[c] = Real(0.0); });
  }

  // K[t+1,a+1] = s[a] (K[t,a] + m[t,a]). K is held for one year at a time: call this last for a
  // cell, and for years in order.
  GPUFISH_HD void advance_marked(int t, int a) {
    marked_[model_.cohort(t, a)] = survival_[a] * (marked(t, a) + marks(t, a));
  }

  GPUFISH_HD const Value& marks(int t, int a) const { return data_[model_.marks(t, a)]; }
  GPUFISH_HD const Value& recaptures(int t, int a) const { return data_[model_.recaptures(t, a)]; }
  GPUFISH_HD Value caught(int t, int a) const { return marks(t, a) + recaptures(t, a); }
  GPUFISH_HD const Real& unmarked(int t, int a) const { return unmarked_[model_.cell(t, a)]; }
  GPUFISH_HD const Real& marked(int t, int a) const { return marked_[model_.cohort(t, a)]; }
  GPUFISH_HD Real alive(int t, int a) const { return unmarked(t, a) + marked(t, a); }
  GPUFISH_HD const Real& survival(int a) const { return survival_[a]; }
  GPUFISH_HD const Real& inverse_survival(int a) const { return inverse_survival_[a]; }
  GPUFISH_HD const Real& vulnerability(int t, int a) const {
    return vulnerability_[model_.epoch(t) * model_.ages + a];
  }
  GPUFISH_HD Real vulnerability_logit(int e, int a) const {
    return (static_cast<double>(model_.first_age + a) - parameters_[model_.age50(e)]) /
           parameters_[model_.age50_scale(e)];
  }

  // Calls visit(observed, alive, hazard) for each earlier tagging year of a cell: its recaptures,
  // its surviving marks, and the hazard summed over their years at liberty.
  template <class Visit>
  GPUFISH_HD void for_each_tag_cohort(int t, int a, const Visit& visit) const {
    Real survived(1.0);
    double hazard = 0.0;
    for (int gap = 1; gap <= t && gap <= a; ++gap) {
      survived = survived * survival_[a - gap];
      hazard += model_.hazard(a - gap);
      visit(t - gap, data_[model_.recaptures(t - gap, t, a)], survived * marks(t - gap, a - gap),
            hazard);
    }
  }

  // For ASMR-1 and -2; the whole team calls it.
  GPUFISH_HD YearCapture<Real> year_capture(int t) const {
    if (!model_.has_vulnerability()) return {};
    const auto sums = team_.template sum<Sums<Real, 2>>(model_.ages, [&](int a) {
      return Sums<Real, 2>{{Real(caught(t, a)), vulnerability(t, a) * alive(t, a)}};
    });
    const Real vulnerable = positive_or_one(sums[1]);
    return {sums[0] / vulnerable, vulnerable};
  }

  GPUFISH_HD Real capture_probability(const YearCapture<Real>& year, int t, int a) const {
    return model_.has_vulnerability() ? vulnerability(t, a) * year.full
                                      : caught(t, a) * inverse_alive(t, a);
  }
  GPUFISH_HD Real inverse_alive(int t, int a) const { return 1.0 / positive_or_one(alive(t, a)); }

 private:
  GPUFISH_HD void set_rates(int a) {
    if (model_.estimate_mortality) {
      survival_[a] = survival_at(parameters_[model_.estimated_mortality()], model_.hazard(a));
      inverse_survival_[a] = 1.0 / survival_[a];
    } else {
      survival_[a] = Real(model_.fixed_survival(a));
      inverse_survival_[a] = Real(model_.fixed_inverse_survival(a));
    }
    for (int e = 0; e < model_.epochs; ++e) {
      vulnerability_[e * model_.ages + a] = logistic(vulnerability_logit(e, a));
    }
  }

  GPUFISH_HD void set_terminal(int a) {
    const int last = model_.years - 1;
    if (model_.variant == Variant::kAsmr1) {
      const Real capture = parameters_[Structure::terminal_capture()] * vulnerability(last, a);
      terminal(a) = marks(last, a) / select(marks(last, a) > 0.0, capture, Real(1.0));
    } else if (a < model_.first_terminal()) {
      terminal(a) = Real(double{kPublishedRecruits});  // cancels from ASMR-3's likelihood
    } else if (a <= model_.last_terminal) {
      terminal(a) = exp(parameters_[model_.log_terminal(a)]);
    }
  }

  GPUFISH_HD void extend_terminal() {
    for (int a = model_.last_terminal + 1; a < model_.ages; ++a) {
      terminal(a) = terminal(a - 1) * survival_[a - 1];
    }
  }

  const Team& team_;
  const Structure& model_;
  const Real* parameters_;
  const Value* data_;
  Real* unmarked_;
  Real* marked_;
  Real* survival_;
  Real* inverse_survival_;
  Real* vulnerability_;
};

}  // namespace gpufish::asmr
