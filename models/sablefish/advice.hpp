// Rates of fishing from spawners per recruit, and next year's catch limits.
#pragma once

#include "models/at_age/per_recruit.hpp"
#include "models/core/dual.hpp"
#include "models/sablefish/stock.hpp"

namespace gpufish::sablefish {

template <class Real>
GPUFISH_HD Real held_constant(const Real& x) {
  return x;
}
template <class T>
GPUFISH_HD Dual<T> held_constant(const Dual<T>& x) {
  return Dual<T>(x.value);
}

template <class Team, class Real>
class Advice {
 public:
  // The stock must have been projected.
  GPUFISH_HD Advice(const Team& team, const Structure& model, const Real* par,
                    const Work<Real>& work)
      : team_(team),
        model_(model),
        par_(par),
        work_(work),
        stock_(team, model, par, work),
        female_{model.ages,          Real(model.mortality[0]),
                work.selectivity,    model.constants + model.fecundity.first,
                model.spawning_time, model.as_published} {}

  // The agency's program finds the rates as parameters, by this penalty.
  GPUFISH_NOINLINE GPUFISH_HD Real penalty(Real* by) const {
    constexpr double kWeight = 100.0;
    const Real scale = 1.0 / female_.spawners(Real(0.0)).value;
    at_age::PerRecruit<Real> shifted = female_;
    shifted.direction = work_.selectivity_slope;
    const auto sums = team_.template sum<Sums<Real, 2>>(model_.f_spr.count, [&](int level) {
      const Real& rate = par_[model_.f_spr[level]];
      const Sloped<Real> spawners = female_.spawners(rate);
      const Real gap = spawners.value * scale - share_at(level);
      const Real pull = (2.0 * kWeight) * gap * scale;
      by[model_.f_spr[level]] += pull * spawners.slope;
      return Sums<Real, 2>{{kWeight * gap * gap, pull * rate * shifted.spawners(rate).slope}};
    });
    team_.once([&] { by[model_.ln_a50[0]] += sums[1]; });
    return sums[0];
  }

  // The yearly recruits must be among the results already.
  GPUFISH_NOINLINE GPUFISH_HD void set(Real* results) const {
    team_.for_each(model_.f_spr_out.count, [&](int level) {
      results[model_.f_spr_out[level]] = female_.level_for(share_at(level));
    });
    const Real* rates =
        model_.as_published ? par_ + model_.f_spr.first : results + model_.f_spr_out.first;
    const int usual_years = model_.years - 2 * model_.first_age;
    const Real recruits = team_.template sum<Real>(usual_years, [&](int i) {
      return results[model_.recruits_out[model_.first_age + i]] * (1.0 / usual_years);
    });
    const Real each = recruits * (1.0 / model_.sexes);
    const int abc = level_of(model_.as_published && model_.sexes == 1 ? 55 : 50);
    team_.for_each(2, [&](int i) {
      results[model_.singles[kAbc + i]] = yield(rates[abc - i], held_constant(each));
    });
    team_.once([&] {
      results[model_.singles[kF50]] = rates[level_of(50)];
      results[model_.singles[kB40]] =
          female_.spawners(rates[level_of(40)]).value * (model_.as_published ? recruits : each);
    });
  }

 private:
  GPUFISH_HD Real yield(const Real& rate, const Real& recruits) const {
    Real sum(0.0);
    for (int i = 0; i < model_.sexes * model_.ages; ++i) {
      const int sex = i / model_.ages;
      const int a = i % model_.ages;
      Real fish = a == 0 ? recruits : stock_.arriving(sex, model_.years, a);
      if (model_.as_published && model_.sexes == 2 && a + 1 == model_.ages)
        fish = stock_.survivors(sex, model_.years - 1, a);
      sum += fish * at_age::caught_share(rate * work_.selectivity[i], model_.mortality[sex]) *
             model_.at(model_.fishery_weight, i);
    }
    return sum;
  }

  const Team& team_;
  const Structure& model_;
  const Real* par_;
  const Work<Real>& work_;
  Stock<Team, Real> stock_;
  at_age::PerRecruit<Real> female_;
};

}  // namespace gpufish::sablefish
