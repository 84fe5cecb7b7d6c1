// ASMR's dynamics. The paper runs unmarked fish U backwards and marked fish K forwards:
//
//   U[t,a] = U[t+1,a+1] / s[a] + m[t,a]        K[t+1,a+1] = s[a] (K[t,a] + m[t,a])
//
// Here every number of fish is divided by survivorship S[a], the product of s over younger ages,
// and so counts the recruits that it came from. Then N = U + K is constant along a cohort, K is a
// running sum of the marks, and a replicate's whole state is a few values for each cohort.
// Removals (removals.hpp) take the same loss from K and from N.
#pragma once

#include "models/asmr/removals.hpp"
#include "models/asmr/structure.hpp"
#include "models/core/team.hpp"

namespace gpufish::asmr {

template <class Real>
GPUFISH_HD Real survival_over(const Real& mortality, double hazard) {
  return exp(mortality * -hazard);
}

// Written so that neither a knife edge nor its derivative overflows.
template <class Real>
GPUFISH_HD Real logistic(const Real& z) {
  const Real tail = exp(select(z > 0.0, -z, z));
  return select(z > 0.0, Real(1.0), tail) / (1.0 + tail);
}

// What a year's capture probabilities share under ASMR-1 and -2.
template <class Real>
struct YearCapture {
  Real full;        // capture probability of fully vulnerable fish
  Real vulnerable;  // sum of v N, or 1 if there are none
};

// `Real` is the type of whatever depends on parameters, and `Value` that of the counts.
template <class Team, class Real, class Value>
class Cohorts {
 public:
  GPUFISH_HD static int scratch_size(const Structure& model) {
    return 3 * model.cohorts() + (3 + model.epochs) * model.ages +
           (model.has_removals ? 2 * model.cells() : 0);
  }

  GPUFISH_HD Cohorts(const Team& team, const Structure& model, const Real* parameters,
                     const Value* data, Arena<Real>& arena)
      : team_(team),
        model_(model),
        parameters_(parameters),
        data_(data),
        survivorship_(arena.take(model.ages)),
        inverse_survivorship_(arena.take(model.ages)),
        exposure_(arena.take(model.epochs * model.ages)),
        terminal_(arena.take(model.ages)),
        size_(arena.take(model.cohorts())),
        inverse_size_(arena.take(model.cohorts())),
        marked_(arena.take(model.cohorts())),
        lost_(arena.take(model.has_removals ? 2 * model.cells() : 0)) {
    team_.for_each(model_.ages, [&](int a) { set_rates(a); });
    team_.for_each(model_.ages, [&](int a) { set_terminal(a); });
    if (model_.has_removals) team_.for_each(model_.cohorts(), [&](int c) { set_losses(c); });
  }

  // U in the last year. A caller may replace it before `size_cohorts`.
  GPUFISH_HD Real& terminal(int a) { return terminal_[a < shared_from() ? a : shared_from()]; }

  GPUFISH_HD void size_cohorts() {
    team_.for_each(model_.cohorts(), [&](int c) {
      Real size(0.0);
      for_each_mark(c, [&](int, const Real& marks) { size += marks; });
      size_[c] = c < model_.ages ? size + terminal(c) : size;
    });
  }

  // Readies the first year. K is held for one year at a time, so years must be taken in order.
  GPUFISH_HD void begin_years() {
    team_.for_each(model_.cohorts(), [&](int c) {
      inverse_size_[c] = 1.0 / positive_or_one(size_[c]);
      marked_[c] = Real(0.0);
    });
  }
  // Call it last for a cell.
  GPUFISH_HD void add_marks(int t, int a) { marked_[model_.cohort(t, a)] += new_marks(t, a); }

  // Counts, as they are.
  GPUFISH_HD const Value& marks(int t, int a) const { return data_[model_.marks(t, a)]; }
  GPUFISH_HD const Value& recaptures(int t, int a) const { return data_[model_.recaptures(t, a)]; }
  GPUFISH_HD const Value& recaptures(int tagged, int t, int a) const {
    return data_[model_.recaptures(tagged, t, a)];
  }
  GPUFISH_HD Value caught(int t, int a) const { return marks(t, a) + recaptures(t, a); }

  // In recruits.
  GPUFISH_HD Real new_marks(int t, int a) const { return inverse_survivorship_[a] * marks(t, a); }
  // Before any were removed.
  GPUFISH_HD const Real& size(int c) const { return size_[c]; }
  GPUFISH_HD Real present(int t, int a) const {
    return less_lost(size_[model_.cohort(t, a)], t, a);
  }
  GPUFISH_HD Real inverse_present(int t, int a) const {
    if (model_.has_removals) return 1.0 / positive_or_one(present(t, a));
    return inverse_size_[model_.cohort(t, a)];
  }
  GPUFISH_HD Real marked(int t, int a) const {
    return less_lost(marked_[model_.cohort(t, a)], t, a);
  }
  GPUFISH_HD Real unmarked(int c) const { return size_[c] - marked_[c]; }
  // Along mortality; only where there are removals.
  GPUFISH_HD const Real& loss_slope(int t, int a) const { return lost_[2 * model_.cell(t, a) + 1]; }

  // Those of a cell's marked fish that were tagged `gap` years before.
  GPUFISH_HD Recruits<Real> tagged_before(int gap, int t, int a) const {
    Recruits<Real> tagged;
    tagged.add(marks(t - gap, a - gap), inverse_survivorship_[a - gap], model_.hazard_to(a - gap));
    if (!model_.has_removals) return tagged;
    Recruits<Real> removed;
    for (int back = gap; back > 0; --back) {
      removed.add(data_[model_.removals(t - gap, t - back, a - back)],
                  inverse_survivorship_[a - back], model_.hazard_to(a - back));
    }
    const Recruits<Real> lost = lost_from(tagged, removed);
    return {tagged.number - lost.number, tagged.slope - lost.slope};
  }

  // Calls visit(age, new marks) for a cohort's years before the last.
  template <class Visit>
  GPUFISH_HD void for_each_mark(int c, const Visit& visit) const {
    const int shift = c - (model_.years - 1);  // age minus year
    const int end = c < model_.ages ? c : model_.ages;
    for (int a = shift > 0 ? shift : 0; a < end; ++a) visit(a, new_marks(a - shift, a));
  }

  GPUFISH_HD const Real& survivorship(int a) const { return survivorship_[a]; }
  // N, in fish.
  GPUFISH_HD Real alive(int t, int a) const { return present(t, a) * survivorship_[a]; }
  // v S
  GPUFISH_HD const Real& exposure(int t, int a) const {
    return exposure_[model_.epoch(t) * model_.ages + a];
  }
  GPUFISH_HD Real vulnerability_logit(int e, int a) const {
    return (static_cast<double>(model_.first_age + a) - parameters_[model_.age50(e)]) /
           parameters_[model_.age50_scale(e)];
  }

  // The whole team calls it.
  GPUFISH_HD YearCapture<Real> year_capture(int t) const {
    const auto sums = team_.template sum<Sums<Real, 2>>(model_.ages, [&](int a) {
      return Sums<Real, 2>{{Real(caught(t, a)), exposure(t, a) * present(t, a)}};
    });
    const Real vulnerable = positive_or_one(sums[1]);
    return {sums[0] / vulnerable, vulnerable};
  }

  // p S, the chance that a recruit is caught in a cell. ASMR-1 and -2 have p = v sum(m + r) /
  // sum(v N), and ASMR-3 has p = (m + r) / N.
  GPUFISH_HD Real shared_chance(const YearCapture<Real>& year, int t, int a) const {
    return exposure(t, a) * year.full;
  }
  GPUFISH_HD Real own_chance(int t, int a) const { return inverse_present(t, a) * caught(t, a); }

 private:
  // Above the terminal age U[T,a] = U[T,a-1] s[a-1], which in recruits is one number.
  GPUFISH_HD int shared_from() const {
    return model_.variant == Variant::kAsmr1 ? model_.ages : model_.last_terminal;
  }

  GPUFISH_HD Real less_lost(const Real& fish, int t, int a) const {
    if (model_.has_removals) return fish - lost_[2 * model_.cell(t, a)];
    return fish;
  }

  GPUFISH_HD void set_losses(int c) {
    for_each_loss(
        model_, c, data_, inverse_survivorship_, [&](int a) { return model_.hazard_to(a); },
        [&](int t, int a, const Recruits<Real>& lost) {
          lost_[2 * model_.cell(t, a)] = lost.number;
          lost_[2 * model_.cell(t, a) + 1] = lost.slope;
        });
  }

  GPUFISH_HD void set_rates(int a) {
    if (model_.estimate_mortality) {
      survivorship_[a] =
          survival_over(parameters_[model_.estimated_mortality()], model_.hazard_to(a));
      inverse_survivorship_[a] = 1.0 / survivorship_[a];
    } else {
      survivorship_[a] = Real(model_.fixed_survivorship(a));
      inverse_survivorship_[a] = Real(model_.fixed_inverse_survivorship(a));
    }
    for (int e = 0; e < model_.epochs; ++e) {
      exposure_[e * model_.ages + a] = logistic(vulnerability_logit(e, a)) * survivorship_[a];
    }
  }

  GPUFISH_HD void set_terminal(int a) {
    const int last = model_.years - 1;
    if (model_.variant == Variant::kAsmr1) {
      const Real chance = parameters_[Structure::terminal_capture()] * exposure(last, a);
      terminal_[a] = marks(last, a) / select(marks(last, a) > 0.0, chance, Real(1.0));
    } else if (a < model_.first_terminal()) {
      terminal_[a] = Real(double{kPublishedRecruits});  // cancels from ASMR-3's likelihood
    } else if (a <= model_.last_terminal) {
      terminal_[a] = exp(parameters_[model_.log_terminal(a)]) * inverse_survivorship_[a];
    }
  }

  const Team& team_;
  const Structure& model_;
  const Real* parameters_;
  const Value* data_;
  // By age.
  Real* survivorship_;
  Real* inverse_survivorship_;
  Real* exposure_;
  Real* terminal_;
  // By cohort.
  Real* size_;
  Real* inverse_size_;
  Real* marked_;
  // By cell: the number, and its slope.
  Real* lost_;
};

}  // namespace gpufish::asmr
