// Unmarked and marked fish by length class, from the first step to the last.
#pragma once

#include "models/lsmr/growth.hpp"
#include "models/lsmr/shapes.hpp"

namespace gpufish::lsmr {

template <class Team, class Real>
class Stock {
 public:
  GPUFISH_HD Stock(const Team& team, const Structure& model, const Real* par,
                   const Work<Real>& work)
      : team_(team),
        model_(model),
        par_(par),
        work_(work),
        classes_(model.classes),
        transitions_(team, model, par, work) {}

  GPUFISH_NOINLINE GPUFISH_HD void project() const {
    Shapes<Team, Real>(team_, model_, par_, work_).make();
    transitions_.make();
    set_rates();
    set_first_state();
    for (int t = 0; t < model_.steps(); ++t) {
      team_.for_each(classes_, [&](int j) { sample(t, j); });
      if (t + 1 == model_.steps()) break;
      const Real arriving = recruits_at(t + 1);
      Real* next = state(t + 1);
      transitions_.template grow<2>(model_.matrix_for(t), survivors(t),
                                    [&](int j, const Sums<Real, 2>& fish) {
                                      next[j] = fish[0] + arriving * work_.shapes[j];
                                      next[classes_ + j] = fish[1];
                                    });
    }
  }

  GPUFISH_HD Real* state(int t) const { return work_.state + 2 * t * classes_; }
  GPUFISH_HD Real* survivors(int t) const { return work_.survivors + 2 * t * classes_; }
  GPUFISH_HD Real* past(int step) const { return work_.past + step * classes_; }
  GPUFISH_HD const Transitions<Team, Real>& transitions() const { return transitions_; }

  // Per year.
  GPUFISH_HD Real mortality(int j) const {
    return par_[model_.theta[kMinf]] * par_[model_.theta[kLinf]] * (1.0 / model_.length(j));
  }
  // Of a cohort that is `age` years old in the first year.
  GPUFISH_HD Real past_recruits(int age) const {
    return exp(par_[model_.theta[kLogR0]] + par_[model_.init_dev[age]]);
  }
  // For any step but the first.
  GPUFISH_HD Real recruits_at(int t) const {
    if (t % model_.steps_per_year != 0) return Real(0.0);
    return exp(par_[model_.theta[kLogRBar]] + par_[model_.rec_dev[t / model_.steps_per_year - 1]]);
  }
  GPUFISH_HD const Real& selectivity(int gear, int t, int j) const {
    return work_.shapes[(1 + model_.selectivity_row(gear, t)) * classes_ + j];
  }
  GPUFISH_HD Real rate(int gear, int t, int j) const {
    return work_.f[model_.visit(gear, t)] * selectivity(gear, t, j);
  }
  GPUFISH_HD Real total_rate(int t, int j) const {
    Real total = rate(0, t, j);
    for (int k = 1; k < model_.gears; ++k) total += rate(k, t, j);
    return total;
  }

  GPUFISH_HD Real predicted(int series, int gear, int t, int j) const {
    const Real& chance = work_.chance[model_.cell(gear, t, j)];
    const Real& unmarked = state(t)[j];
    const Real& marked = state(t)[classes_ + j];
    if (series == kRecaptures) return marked * chance;
    if (series == kMarks) return model_.tags(gear, t, j) ? unmarked * chance : Real(0.0);
    return (model_.stepwise ? unmarked : unmarked + marked) * chance;
  }

 private:
  GPUFISH_HD void set_rates() const {
    team_.for_each(classes_, [&](int j) {
      work_.survival[j] = exp(mortality(j) * -model_.step_length());
      work_.plus_group[j] = 1.0 + 1.0 / (1.0 - exp(-mortality(j)));
      past(0)[j] = work_.shapes[j];
    });
    team_.for_each(model_.gears * model_.steps(), [&](int visit) {
      const int deviation = model_.whole(model_.f_dev_of, visit);
      work_.f[visit] = deviation < 0
                           ? Real(0.0)
                           : exp(par_[model_.log_f[visit / model_.steps()]] + par_[deviation]) *
                                 model_.at(model_.effort, visit);
    });
  }

  GPUFISH_HD void set_first_state() const {
    Real* first = state(0);
    team_.for_each(2 * classes_, [&](int j) { first[j] = Real(0.0); });
    for (int step = 0; step <= model_.past_steps(); ++step) {
      const bool oldest = step == model_.past_steps();
      const Real recruits = step % model_.steps_per_year == 0
                                ? past_recruits(step / model_.steps_per_year)
                                : Real(0.0);
      team_.for_each(classes_, [&](int j) {
        first[j] += recruits * (oldest ? past(step)[j] * work_.plus_group[j] : past(step)[j]);
        work_.grown[j] = past(step)[j] * work_.survival[j];
      });
      if (oldest) break;
      transitions_.template grow<1>(
          model_.matrix_for(0), work_.grown,
          [&](int j, const Sums<Real, 1>& fish) { past(step + 1)[j] = fish[0]; });
    }
  }

  // Capture, marking, removal and natural death.
  GPUFISH_HD void sample(int t, int j) const {
    Real escape(1.0);
    Real share(0.0);
    if (model_.stepwise) {
      const Real total = total_rate(t, j);
      escape = exp(-total);
      share = mean_survival(total, escape).value;
    }
    Real marks(0.0);
    for (int k = 0; k < model_.gears; ++k) {
      Real& chance = work_.chance[model_.cell(k, t, j)];
      if (model_.stepwise || !model_.sampled(k, t)) {
        chance = rate(k, t, j) * share;
      } else {
        const Real missed = exp(-rate(k, t, j));
        chance = 1.0 - missed;
        escape = escape * missed;
      }
      marks += predicted(kMarks, k, t, j);
    }
    work_.escape[t * classes_ + j] = escape;
    // The original form also takes away the fish that were caught but too small to tag.
    Real unmarked = model_.stepwise ? state(t)[j] - marks : state(t)[j] * escape;
    Real marked = state(t)[classes_ + j] + marks;
    for (int k = 0; model_.removed.count > 0 && k < model_.gears; ++k) {
      const int cell = model_.cell(k, t, j);
      const Real new_fish = state(t)[j] * work_.chance[cell] * model_.share_removed(kCatch, cell);
      if (model_.tags(k, t, j)) {
        marked -= new_fish;
      } else if (model_.stepwise) {
        unmarked -= new_fish;
      }
      marked -= predicted(kRecaptures, k, t, j) * model_.share_removed(kRecaptures, cell);
    }
    survivors(t)[j] = unmarked * work_.survival[j];
    survivors(t)[classes_ + j] = marked * work_.survival[j];
  }

  const Team& team_;
  const Structure& model_;
  const Real* par_;
  const Work<Real>& work_;
  int classes_;
  Transitions<Team, Real> transitions_;
};

}  // namespace gpufish::lsmr
