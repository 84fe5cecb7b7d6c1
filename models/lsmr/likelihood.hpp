// The likelihood of the counts, and its adjoint: one pass from the last step back to the first.
#pragma once

#include "models/lsmr/stock.hpp"

namespace gpufish::lsmr {

// Keeps the likelihood finite where a count's prediction is zero.
inline constexpr double kSmallestMean = 1e-10;

template <class Team, class Real, class Value>
class Likelihood {
 public:
  using Losses = Sums<Real, 3>;  // by Series

  GPUFISH_HD Likelihood(const Team& team, const Structure& model, const Real* par,
                        const Value* data, const Work<Real>& work)
      : team_(team),
        model_(model),
        par_(par),
        data_(data),
        work_(work),
        classes_(model.classes),
        stock_(team, model, par, work) {}

  // The stock must have been projected. Slopes along f and the shapes are left in the workspace.
  GPUFISH_NOINLINE GPUFISH_HD Losses evaluate(Real* by) const {
    begin();
    Losses losses{};
    for (int t = model_.steps() - 1; t >= 0; --t) {
      losses = losses + team_.template sum<Losses>(classes_, [&](int j) { return unsample(t, j); });
      if (t == 0) break;
      unrecruit(t, by);
      stock_.transitions().template shrink<2>(model_.matrix_for(t - 1), stock_.survivors(t - 1),
                                              work_.by_state,
                                              [&](int i, const Sums<Real, 2>& slopes) {
                                                work_.grown[i] = slopes[0];
                                                work_.grown[classes_ + i] = slopes[1];
                                              });
    }
    pull_back_first_state(by);
    pull_back_rates(by);
    stock_.transitions().pull_back(by);
    return losses;
  }

 private:
  GPUFISH_HD void begin() const {
    team_.for_each(classes_, [&](int j) {
      work_.by_survival[j] = work_.grown[j] = work_.grown[classes_ + j] = Real(0.0);
      for (int k = 0; k < model_.gears; ++k) work_.by_tau[k * classes_ + j] = Real(0.0);
      for (int s = 0; s <= model_.selectivity_rows; ++s)
        work_.by_shapes[s * classes_ + j] = Real(0.0);
    });
    team_.for_each(model_.gears, [&](int k) {
      const Real& tau = par_[model_.tau[k]];
      Real* fields = work_.tau + k * kTauFields;
      fields[kInverseExcess] = 1.0 / (tau - 1.0);
      fields[kInverseRatio] = 1.0 / tau;
      fields[kLogRatio] = log(tau);
      fields[kLogOdds] = log(tau * fields[kInverseExcess]);
    });
  }

  // The loss of one count and its slope along the prediction. With z = mean / (tau - 1), the
  // negative binomial's is z ln tau + y ln(tau / (tau - 1)) - ln(Gamma(y + z) / (Gamma(z) y!)).
  GPUFISH_HD Sloped<Real> count_loss(int gear, const Value& count, const Real& mean,
                                     Real& by_log_excess) const {
    if (model_.least_squares) return {square(mean - count), 2.0 * (mean - count)};
    const Real* tau = work_.tau + gear * kTauFields;
    const Real z = (mean + double{kSmallestMean}) * tau[kInverseExcess];
    Real loss = z * tau[kLogRatio] + count * tau[kLogOdds];
    Real by_z = tau[kLogRatio];
    if (any(count > 0.0)) {
      const LogGamma<Real> rising = log_rising(z, count);
      loss -= select(count > 0.0, rising.value, Real(0.0));
      by_z -= select(count > 0.0, rising.digamma, Real(0.0));
      if (!model_.for_search)
        loss = loss + select(count > 0.0, log_gamma(count + 1.0).value, Value(0.0));
    }

    by_log_excess += (mean + double{kSmallestMean} - count) * tau[kInverseRatio] - z * by_z;
    return {loss, by_z * tau[kInverseExcess]};
  }

  // Class j's losses in step t. From the slopes along the survivors in work.grown, it gives those
  // along the state, and along each gear's F.
  GPUFISH_HD Losses unsample(int t, int j) const {
    const Real& unmarked = stock_.state(t)[j];
    const Real& marked = stock_.state(t)[classes_ + j];
    const Real& escape = work_.escape[t * classes_ + j];

    work_.by_survival[j] += work_.grown[j] * stock_.survivors(t)[j] +
                            work_.grown[classes_ + j] * stock_.survivors(t)[classes_ + j];
    const Real by_left = work_.grown[j] * work_.survival[j];
    const Real by_marked_left = work_.grown[classes_ + j] * work_.survival[j];
    Real by_marked = by_marked_left;
    const Real by_marks = model_.stepwise ? by_marked - by_left : by_marked;
    Real by_unmarked = model_.stepwise ? by_left : by_left * escape;

    Losses losses{};
    Real by_share(0.0);
    for (int k = 0; k < model_.gears; ++k) {
      if (!model_.sampled(k, t)) continue;
      const int cell = model_.cell(k, t, j);
      Real slopes[3] = {};
      for (int series = 0; series < model_.series_count(); ++series) {
        const Sloped<Real> term =
            count_loss(k, data_[model_.datum(series, cell)], stock_.predicted(series, k, t, j),
                       work_.by_tau[k * classes_ + j]);
        losses.part[series] += term.value;
        slopes[series] = term.slope;
      }
      Real by_unmarked_catch =
          model_.tags(k, t, j) ? slopes[kCatch] + slopes[kMarks] + by_marks : slopes[kCatch];
      Real by_marked_catch =
          model_.stepwise ? slopes[kRecaptures] : slopes[kRecaptures] + slopes[kCatch];
      if (model_.removed.count > 0) {
        if (model_.tags(k, t, j) || model_.stepwise) {
          by_unmarked_catch -= (model_.tags(k, t, j) ? by_marked_left : by_left) *
                               model_.share_removed(kCatch, cell);
        }
        by_marked_catch -= by_marked_left * model_.share_removed(kRecaptures, cell);
      }
      Real& chance = work_.chance[cell];
      by_unmarked += by_unmarked_catch * chance;
      by_marked += by_marked_catch * chance;
      const Real by_chance = by_unmarked_catch * unmarked + by_marked_catch * marked;
      if (model_.stepwise) by_share += by_chance * stock_.rate(k, t, j);
      chance =
          model_.stepwise ? by_chance : by_chance * (1.0 - chance) - by_left * unmarked * escape;
    }
    work_.by_state[j] = by_unmarked;
    work_.by_state[classes_ + j] = by_marked;
    pull_back_gears(t, j, by_share);
    return losses;
  }

  GPUFISH_HD void pull_back_gears(int t, int j, const Real& by_share) const {
    Sloped<Real> share{};
    if (model_.stepwise)
      share = mean_survival(stock_.total_rate(t, j), work_.escape[t * classes_ + j]);
    for (int k = 0; k < model_.gears; ++k) {
      if (!model_.sampled(k, t)) continue;
      Real& by_rate = work_.chance[model_.cell(k, t, j)];
      if (model_.stepwise) by_rate = by_rate * share.value + by_share * share.slope;
      work_.by_shapes[(1 + model_.selectivity_row(k, t)) * classes_ + j] +=
          by_rate * work_.f[model_.visit(k, t)];
    }
  }

  GPUFISH_HD void unrecruit(int t, Real* by) const {
    if (t % model_.steps_per_year != 0) return;
    const Real arriving = stock_.recruits_at(t);
    const Real slope = arriving * team_.template sum<Real>(classes_, [&](int j) {
      work_.by_shapes[j] += arriving * work_.by_state[j];
      return work_.by_state[j] * work_.shapes[j];
    });
    team_.once([&] {
      by[model_.theta[kLogRBar]] += slope;
      by[model_.rec_dev[t / model_.steps_per_year - 1]] += slope;
    });
  }

  GPUFISH_HD void pull_back_first_state(Real* by) const {
    const Real* by_first = work_.by_state;
    Real* by_past = work_.by_state + classes_;  // no fish is marked yet
    Real* next = work_.grown + classes_;
    team_.for_each(classes_, [&](int j) { next[j] = Real(0.0); });
    for (int step = model_.past_steps(); step >= 0; --step) {
      const int age = step / model_.steps_per_year;
      const bool counts = step % model_.steps_per_year == 0;
      const Real recruits = counts ? stock_.past_recruits(age) : Real(0.0);
      const Real slope = team_.template sum<Real>(classes_, [&](int j) {
        Real direct = recruits * by_first[j];
        if (step == model_.past_steps()) {
          const Real lives = work_.plus_group[j] - 1.0;
          work_.by_survival[j] += direct * stock_.past(step)[j] * lives * (lives - 1.0) *
                                  static_cast<double>(model_.steps_per_year);
          direct = direct * work_.plus_group[j];
        }
        by_past[j] = next[j] + direct;
        if (step > 0) work_.grown[j] = stock_.past(step - 1)[j] * work_.survival[j];
        if (step == 0) work_.by_shapes[j] += by_past[j];
        return direct * stock_.past(step)[j];
      });
      team_.once([&] {
        by[model_.theta[kLogR0]] += slope;
        by[model_.init_dev[age]] += slope;
      });
      if (step == 0) break;
      stock_.transitions().template shrink<1>(model_.matrix_for(0), work_.grown, by_past,
                                              [&](int i, const Sums<Real, 1>& slopes) {
                                                work_.by_survival[i] += slopes[0] * work_.grown[i];
                                                next[i] = slopes[0] * work_.survival[i];
                                              });
    }
  }

  GPUFISH_HD void pull_back_rates(Real* by) const {
    const Real by_log_mortality = team_.template sum<Real>(classes_, [&](int j) {
      return work_.by_survival[j] * stock_.mortality(j) * -model_.step_length();
    });
    team_.once([&] {
      for (const Theta which : {kMinf, kLinf})
        by[model_.theta[which]] += by_log_mortality / par_[model_.theta[which]];
    });
    team_.for_each(model_.gears, [&](int k) {
      Real sum(0.0);
      for (int j = 0; j < classes_; ++j) sum += work_.by_tau[k * classes_ + j];
      by[model_.tau[k]] += sum * work_.tau[k * kTauFields + kInverseExcess];
    });
    team_.for_each(model_.gears * model_.steps(), [&](int visit) {
      const int k = visit / model_.steps();
      const int t = visit % model_.steps();
      Real sum(0.0);
      for (int j = 0; j < classes_ && model_.sampled(k, t); ++j)
        sum += work_.chance[model_.cell(k, t, j)] * stock_.selectivity(k, t, j);
      work_.by_f[visit] = sum;
    });
  }

  const Team& team_;
  const Structure& model_;
  const Real* par_;
  const Value* data_;
  const Work<Real>& work_;
  int classes_;
  Stock<Team, Real> stock_;
};

}  // namespace gpufish::lsmr
