// Numbers at age through time, what each visit sees of them, and the adjoint of both.
#pragma once

#include "models/sca/recruitment.hpp"
#include "models/sca/selectivity.hpp"

namespace gpufish::sca {

template <class Team, class Real>
class Stock {
 public:
  GPUFISH_HD Stock(const Team& team, const Structure& model, const Real* par,
                   const Work<Real>& work)
      : team_(team), model_(model), par_(par), work_(work), ages_(model.ages) {}

  GPUFISH_NOINLINE GPUFISH_HD void project() const {
    team_.for_each(model_.blocks(), [&](int b) { Block<Real>(model_, par_, work_, b).make(); });
    team_.for_each(model_.log_f.count, [&](int i) { work_.f[i] = exp(par_[model_.log_f[i]]); });
    team_.for_each(model_.times(), ages_, [&](int t, int a) { set_rates(t, a); });
    const StockRecruit<Real> unfished(model_, par_);
    team_.once([&] {
      per_recruit(model_, par_).follow(Real(0.0), [&](const at_age::Stage<Real>& stage) {
        if (stage.age > 0) work_.numbers[stage.age] = unfished.r0 * stage.alive.value;
      });
    });
    team_.for_each(model_.times(),
                   [&](int t) { work_.numbers[t * ages_] = exp(par_[kMu] + par_[model_.eps[t]]); });
    for (int t = 1; t < model_.times(); ++t)
      team_.for_each(ages_ - 1, [&](int a) { work_.numbers[t * ages_ + a + 1] = aged(t - 1, a); });
    team_.for_each(model_.times(), [&](int t) {
      Real sum(0.0);
      for (int i = t * ages_; i < (t + 1) * ages_; ++i) sum += work_.numbers[i] * work_.spawning[i];
      work_.ssb[t] = t == 0 ? unfished.b0 : sum;
    });
    team_.for_each(model_.visits(), [&](int v) { set_seen(v); });
  }

  // The fish that are a year older than `a` at the start of time t + 1.
  GPUFISH_HD Real aged(int t, int a) const {
    const int i = t * ages_ + a;
    const Real survivors = work_.numbers[i] * work_.survival[i];
    return a + 2 == ages_ ? survivors + work_.numbers[i + 1] * work_.survival[i + 1] : survivors;
  }

  GPUFISH_HD Real fishing(int k, int y, int a) const {
    return work_.f[k * model_.years + y] * work_.selectivity[model_.row(k, y) + a];
  }

  GPUFISH_HD Real catchability(int v) const {
    Real log_q = par_[model_.visit_index(v, kLogQ)];
    for (int i = 0; i < model_.visit_index(v, kSteps); ++i)
      log_q += par_[model_.visit_index(v, kFirstStep) + i];
    return exp(log_q);
  }

  // Times the catchability, this is the predicted catch or index.
  GPUFISH_HD Real seen_biomass(int v) const {
    const double* weights =
        model_.weights(model_.visit_index(v, kFleet), model_.visit_index(v, kYear));
    Real sum(0.0);
    for (int a = 0; a < ages_; ++a) sum += work_.seen[v * ages_ + a] * weights[a];
    return sum;
  }

  // From the slopes along what the visits see and along the spawning biomass. Those along
  // selectivity stay in the workspace. It returns the penalty on F.
  GPUFISH_NOINLINE GPUFISH_HD Real pull_back(Real* by) const {
    for (int t = model_.times() - 1; t >= 0; --t)
      team_.for_each(ages_, [&](int a) { pull_back_cell(t, a); });
    const auto sums = team_.template sum<Sums<Real, 2>>(model_.times(), [&](int t) {
      Sums<Real, 2> terms{{work_.by_numbers[t * ages_] * work_.numbers[t * ages_], Real(0.0)}};
      by[model_.eps[t]] += terms[0];
      for (int a = 0; a < ages_; ++a) terms.part[1] += work_.by_z[t * ages_ + a];
      return terms;
    });
    team_.once([&] {
      by[kMu] += sums[0];
      by[kM] += sums[1];
      const Real r0 = exp(par_[kLogR0]);
      per_recruit(model_, par_).follow(Real(0.0), [&](const at_age::Stage<Real>& stage) {
        if (stage.age == 0) return;
        by[kLogR0] += work_.by_numbers[stage.age] * work_.numbers[stage.age];
        by[kM] += work_.by_numbers[stage.age] * r0 * stage.alive.slope;
      });
    });
    return team_.template sum<Real>(model_.log_f.count, [&](int i) {
      const int y = i % model_.years;
      Real penalty(0.0);
      for (int a = 0; a < ages_; ++a) {
        const Real rate = fishing(i / model_.years, y, a);
        const Sloped<Real> cost = f_penalty(rate);
        penalty += cost.value;
        by[model_.log_f[i]] += (work_.by_z[model_.time_of(y) * ages_ + a] + cost.slope) * rate;
      }
      return penalty;
    });
  }

 private:
  GPUFISH_HD static Sloped<Real> f_penalty(const Real& rate) {
    return {1e-4 * square(rate - 0.2), 2e-4 * (rate - 0.2)};
  }

  GPUFISH_HD void set_rates(int t, int a) const {
    const int i = t * ages_ + a;
    const int y = t - model_.time_of(0);
    Real z = par_[kM];
    for (int k = 0; k < model_.fisheries && y >= 0; ++k) z += fishing(k, y, a);
    work_.z[i] = z;
    work_.survival[i] = exp(-z);
    // Before the first model year, the original leaves the youngest fish out of the spawners.
    work_.spawning[i] = y < 0 && a == 0
                            ? Real(0.0)
                            : exp(z * -model_.spawning_time) * model_.at(model_.fecundity, a);
    if (y < 0) return;
    const Sloped<Real> exposure = mean_survival(z, work_.survival[i]);
    work_.exposure[y * ages_ + a] = exposure.value;
    work_.exposure_slope[y * ages_ + a] = exposure.slope;
  }

  GPUFISH_HD void set_seen(int v) const {
    const int fleet = model_.visit_index(v, kFleet);
    const int y = model_.visit_index(v, kYear);
    const Real* selectivity = work_.selectivity + model_.row(fleet, y);
    for (int a = 0; a < ages_; ++a) {
      const int i = model_.time_of(y) * ages_ + a;
      const Real reach = fleet < model_.fisheries
                             ? work_.exposure[y * ages_ + a]
                             : exp(work_.z[i] * -model_.at(model_.fleet_time, fleet));
      work_.reach[v * ages_ + a] = reach;
      work_.seen[v * ages_ + a] = work_.numbers[i] * selectivity[a] * reach;
    }
  }

  GPUFISH_HD void pull_back_cell(int t, int a) const {
    const int i = t * ages_ + a;
    const int y = t - model_.time_of(0);
    const Real& fish = work_.numbers[i];
    const Real older =
        t + 1 == model_.times()
            ? Real(0.0)
            : work_.by_numbers[i + ages_ + (a + 1 < ages_ ? 1 : 0)] * work_.survival[i];
    const Real spawners = work_.by_ssb[t] * work_.spawning[i];
    Real by_fish = older + spawners;
    Real by_z = -(older + spawners * model_.spawning_time);
    for (int fleet = 0; fleet < model_.fleets && y >= 0; ++fleet) {
      const int v = model_.visit(fleet, y);
      if (v < 0) continue;
      const int place = model_.row(fleet, y) + a;
      const Real& reach = work_.reach[v * ages_ + a];
      const Real by_reached = work_.by_seen[v * ages_ + a] * work_.selectivity[place];
      by_fish += by_reached * reach;
      by_z +=
          by_reached * (fleet < model_.fisheries ? work_.exposure_slope[y * ages_ + a]
                                                 : reach * -model_.at(model_.fleet_time, fleet));
      work_.by_selectivity[place] += work_.by_seen[v * ages_ + a] * fish * reach;
    }
    work_.by_numbers[i] = by_fish;
    work_.by_z[i] = by_z * fish;
    for (int k = 0; k < model_.fisheries && y >= 0; ++k) {
      work_.by_selectivity[model_.row(k, y) + a] +=
          (work_.by_z[i] + f_penalty(fishing(k, y, a)).slope) * work_.f[k * model_.years + y];
    }
  }

  const Team& team_;
  const Structure& model_;
  const Real* par_;
  const Work<Real>& work_;
  int ages_;
};

}  // namespace gpufish::sca
