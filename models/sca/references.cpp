#include "models/sca/references.hpp"

#include "models/core/dual.hpp"

namespace gpufish::sca {
namespace {

template <class Number>
struct Equilibrium {
  Number yield;
  Number ssb;
};

// `yield_weights` are selectivity times the weight in the catch, by age.
template <class Number>
Equilibrium<Number> equilibrium(const at_age::PerRecruit& life, const Vector& yield_weights,
                                const StockRecruit& curve, const Number& level) {
  const auto stages = life.stages(level);
  Number caught(0.0);
  for (std::size_t a = 0; a < stages.size(); ++a)
    caught += stages[a].alive * ((1.0 - stages[a].survival) / stages[a].z) * yield_weights[a];
  const Number phi = life.spawners(stages);
  const Number recruits = (1.0 - curve.alpha / phi) / curve.beta;
  return {recruits * level * caught, recruits * phi};
}

}  // namespace

Real next_ssb(const Stock& stock, const Real& rate) {
  const int last = stock.numbers.rows() - 1;
  const int ages = stock.numbers.columns();
  const Vector next = at_age::aged(stock.numbers.row(last), stock.survival.row(last));
  const Real z = stock.life.mortality + rate;
  const Real survival = exp(-z);
  // As in the original, the second age is empty, and the plus group holds two cohorts.
  Real spawners = mean(stock.numbers.column(0)) * stock.life.fecundity[0];
  for (int a = 2; a < ages; ++a) {
    const Real fish = next[a - 1] * survival;
    spawners += (a + 1 == ages ? fish * (1.0 + survival) : fish) * stock.life.fecundity[a];
  }
  return spawners * exp(-stock.life.spawning_time * z);
}

void report_references(Model& model, const Data& data, const Controls& controls,
                       const Stock& stock) {
  const int y = data.years() - 1;
  const Real inverse_f = 1.0 / sum(stock.f.column(y));
  at_age::PerRecruit life = stock.life;
  life.selectivity.assign(data.ages, 0.0);
  Vector yield_weights(data.ages);
  for (int k = 0; k < data.fisheries; ++k) {
    for (int a = 0; a < data.ages; ++a) {
      const Real share = stock.fishing[k](y, a) * inverse_f;
      life.selectivity[a] += share;
      yield_weights[a] += share * data.fleets[k].weights[y * data.ages + a];
    }
  }
  const Real f_msy = falling_root(
      [&](const Real& level) {
        const auto state = equilibrium(life, yield_weights, stock.curve, Dual<Real>(level, 1.0));
        // Where the stock has collapsed, any level is too high.
        return select(state.ssb > 0.0, state.yield.tangent, -1.0);
      },
      0.0, at_age::kHighestLevel);
  const Equilibrium best = equilibrium(life, yield_weights, stock.curve, f_msy);

  const Vector recruits = stock.numbers.column(0);
  const Reals fitted = Reals(recruits).subspan(controls.curve_first - data.first_cohort(),
                                               controls.curve_last - controls.curve_first + 1);
  model.output({"B0"}, stock.curve.b0);
  model.output({"R0"}, stock.curve.r0);
  model.output({"B100"}, stock.curve.phi0 * mean(fitted));
  model.output({"MSY"}, best.yield);
  model.output({"Fmsy"}, f_msy);
  model.output({"Bmsy"}, best.ssb);
  for (const int percent : {35, 40, 50})
    model.output({"F" + std::to_string(percent)}, life.level_for(percent / 100.0));
  model.output(
      {"F_repl", "", false},
      falling_root([&](const Real& rate) { return next_ssb(stock, rate) - stock.ssb.back(); },
                   -10.0, at_age::kHighestLevel));
}

}  // namespace gpufish::sca
