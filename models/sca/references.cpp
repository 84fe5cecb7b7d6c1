#include "models/sca/references.hpp"

namespace gpufish::sca {
Vector latest_shares(const Data& data, const Stock& stock) {
  int y = data.years() - 1;
  while (y > 0 && sum(stock.f.column(y)).is_zero()) --y;
  return shares_of(mean_fishing(stock, y));
}

FishingPattern::FishingPattern(const Data& data, const Stock& stock, Reals f)
    : total_f(sum(f)), mortality(data.ages), yield_weights(data.ages) {
  const int y = data.years() - 1;
  for (int k = 0; k < data.fisheries; ++k) {
    for (int a = 0; a < data.ages; ++a) {
      const Real fishing = f[k] * stock.selectivity[k](y, a);
      mortality[a] += fishing;
      yield_weights[a] += fishing * data.weights_of(k, y)[a];
    }
  }
}

Vector mean_fishing(const Stock& stock, int y) {
  return tabulated(stock.f.rows(), [&](int k) { return mean(stock.fishing[k].row(y)); });
}

SteadyStock::SteadyStock(const Data& data, const Stock& stock)
    : pattern(data, stock, latest_shares(data, stock)), life(stock.life), curve_(stock.curve) {
  life.selectivity = pattern.mortality;
}

Real SteadyStock::f_msy() const {
  return falling_root(
      [&](const Real& level) {
        const auto state = at(Dual<Real>(level, 1.0));
        // Where the stock has collapsed, any level is too high.
        return select(state.ssb > 0.0, state.yield.tangent, -1.0);
      },
      0.0, at_age::kHighestLevel);
}

Vector usual_recruits(const Data& data, const Controls& controls, const Stock& stock) {
  const Vector recruits = stock.numbers.column(0);
  return {recruits.begin() + controls.curve_first - data.first_cohort(),
          recruits.begin() + controls.curve_last + 1 - data.first_cohort()};
}

Real b100(const Data& data, const Controls& controls, const Stock& stock) {
  return stock.curve.phi0 * mean(usual_recruits(data, controls, stock));
}

Real next_ssb(const Stock& stock, const Real& rate) {
  const int ages = stock.numbers.columns();
  const Vector next = stock.survivors();
  const Reals natural = stock.natural_mortality.row(stock.natural_mortality.rows() - 1);
  const Vector survival = at_age::survival_of(natural) * exp(-rate);
  // As in the original, the second age is empty, and the plus group holds two cohorts.
  Vector fish{mean(stock.numbers.column(0))};
  for (int a = 1; a < ages; ++a) fish.push_back(next[a - 1] * survival[a - 1]);
  fish.back() *= 1.0 + survival.back();
  return stock.spawners(fish, natural) * exp(-stock.life.spawning_time * rate);
}

void report_references(Model& model, const Data& data, const Controls& controls,
                       const Stock& stock) {
  const SteadyStock steady(data, stock);
  const Real f_msy = steady.f_msy();
  const auto best = steady.at(f_msy);
  model.output({"B0"}, stock.curve.b0);
  model.output({"R0"}, stock.curve.r0);
  model.output({"B100"}, b100(data, controls, stock));
  model.output({"MSY"}, best.yield);
  model.output({"Fmsy"}, f_msy);
  model.output({"Bmsy"}, best.ssb);
  for (const int percent : {35, 40, 50})
    model.output({"F" + std::to_string(percent)}, steady.life.level_for(percent / 100.0));
  model.output(
      {"F_repl", "", false},
      falling_root([&](const Real& rate) { return next_ssb(stock, rate) - stock.ssb.back(); },
                   -10.0, at_age::kHighestLevel));
}

}  // namespace gpufish::sca
