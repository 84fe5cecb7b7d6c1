// Reference points, from the fishing pattern of the last year.
#pragma once

#include "models/sca/stock.hpp"

namespace gpufish::sca {

template <class Team, class Real>
class References {
 public:
  // The stock must have been projected.
  GPUFISH_HD References(const Team& team, const Structure& model, const Real* par,
                        const Work<Real>& work)
      : team_(team),
        model_(model),
        work_(work),
        stock_(team, model, par, work),
        curve_(model, par),
        life_(per_recruit(model, par, work.last_selectivity)) {}

  // `singles` is by Single.
  GPUFISH_NOINLINE GPUFISH_HD void set(const Real& last_f, Real* singles) const {
    const int y = model_.years - 1;
    team_.for_each(model_.ages, [&](int a) {
      work_.last_selectivity[a] = work_.last_yield[a] = Real(0.0);
      for (int k = 0; k < model_.fisheries; ++k) {
        const Real share = stock_.fishing(k, y, a) / last_f;
        work_.last_selectivity[a] += share;
        work_.last_yield[a] += share * model_.weights(k, y)[a];
      }
    });
    team_.for_each(kFReplacement + 1 - kBMsy, [&](int task) {
      const int which = kBMsy + task;
      if (which == kBMsy) {
        set_msy(singles);
      } else if (which == kFReplacement) {
        const Real& now = work_.ssb[model_.times() - 1];
        singles[which] = falling_root<Real>([&](const Real& rate) { return next_ssb(rate) - now; },
                                            -10.0, at_age::kHighestLevel);
      } else {
        singles[which] = life_.level_for(which == kF50 ? 0.5 : 0.35 + 0.05 * (which - kF35));
      }
    });
  }

  // Two years after the last, with this rate of fishing on every age in both.
  GPUFISH_HD Real next_ssb(const Real& rate) const {
    const Real z = life_.mortality + rate;
    const Real survival = exp(-z);
    Real sum = mean_recruits(0, model_.times()) * life_.fecundity[0];
    for (int a = 2; a < model_.ages; ++a) {
      const Real fish = stock_.aged(model_.times() - 1, a - 2) * survival;
      sum += (a + 1 == model_.ages ? fish * (1.0 + survival) : fish) * life_.fecundity[a];
    }
    return sum * exp(z * -model_.spawning_time);
  }

  GPUFISH_HD Real mean_recruits(int first, int end) const {
    Real sum(0.0);
    for (int t = first; t < end; ++t) sum += work_.numbers[t * model_.ages];
    return sum * (1.0 / (end - first));
  }

 private:
  struct Equilibrium {
    Sloped<Real> yield;
    Real ssb;
  };

  GPUFISH_NOINLINE GPUFISH_HD Equilibrium equilibrium(const Real& level) const {
    Sloped<Real> phi{};
    Sloped<Real> caught{};  // per recruit and unit of level
    life_.follow(level, [&](const at_age::Stage<Real>& stage) {
      const Sloped<Real> exposure = mean_survival(stage.z.value, stage.survival);
      const Real& weight = work_.last_yield[stage.age];
      phi = {phi.value + stage.spawners.value, phi.slope + stage.spawners.slope};
      caught.value += weight * stage.alive.value * exposure.value;
      caught.slope += weight * (stage.alive.slope * exposure.value +
                                stage.alive.value * exposure.slope * stage.z.slope);
    });
    const Real short_of = curve_.alpha / (curve_.beta * phi.value);
    const Real recruits = 1.0 / curve_.beta - short_of;
    const Real yield = level * caught.value;
    return {{recruits * yield, short_of * phi.slope / phi.value * yield +
                                   recruits * (caught.value + level * caught.slope)},
            recruits * phi.value};
  }

  GPUFISH_HD void set_msy(Real* singles) const {
    // Where the stock has collapsed, any level is too high.
    singles[kFMsy] = falling_root<Real>(
        [&](const Real& level) {
          const Equilibrium state = equilibrium(level);
          return select(state.ssb > 0.0, state.yield.slope, Real(-1.0));
        },
        0.0, at_age::kHighestLevel);
    const Equilibrium best = equilibrium(singles[kFMsy]);
    singles[kMsy] = best.yield.value;
    singles[kBMsy] = best.ssb;
  }

  const Team& team_;
  const Structure& model_;
  const Work<Real>& work_;
  Stock<Team, Real> stock_;
  StockRecruit<Real> curve_;
  at_age::PerRecruit<Real> life_;
};

}  // namespace gpufish::sca
