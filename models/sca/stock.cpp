#include "models/sca/stock.hpp"

#include <algorithm>

#include "models/sca/selectivity.hpp"

namespace gpufish::sca {
namespace {

at_age::PerRecruit life_of(const Data& data, const Parameters& par) {
  // A maturity that reaches 1 is of both sexes, and spawners are female.
  const double female = std::ranges::max(data.maturity) > 0.9 ? 0.5 : 1.0;
  return {par.mortality, Vector(data.ages, 1.0),
          tabulated(data.ages, [&](int a) { return data.weights[a] * data.maturity[a] * female; }),
          (data.spawning_month - 1.0) / 12.0};
}

StockRecruit beverton_holt(const at_age::PerRecruit& life, const Parameters& par) {
  const Real phi0 = life.spawners(0.0);
  const Real r0 = exp(par.log_r0);
  const Real quarter = 0.25 / par.steepness;
  return {phi0, r0, r0 * phi0, phi0 * (quarter - 0.25), (1.25 - quarter) / r0};
}

void set_mortality(Model& model, const Data& data, const Parameters& par, Stock& stock) {
  stock.f = Array<>(data.fisheries, data.years());
  stock.z = Array<>(data.times(), data.ages, par.mortality);
  stock.survival = Array<>(data.times(), data.ages, exp(-par.mortality));
  Real& penalty = model.loss("f_penalty");
  for (int k = 0; k < data.fisheries; ++k) {
    Array<>& fishing = stock.fishing.emplace_back(data.years(), data.ages);
    for (int y = 0; y < data.years(); ++y) {
      stock.f(k, y) = exp(par.log_f(k, y));
      for (int a = 0; a < data.ages; ++a) {
        fishing(y, a) = stock.f(k, y) * stock.selectivity[k](y, a);
        stock.z(data.first_time() + y, a) += fishing(y, a);
        penalty += 1e-4 * square(fishing(y, a) - 0.2);
      }
    }
  }
  for (int t = data.first_time(); t < data.times(); ++t) {
    for (int a = 0; a < data.ages; ++a) stock.survival(t, a) = exp(-stock.z(t, a));
  }
}

void set_numbers(const Data& data, const Parameters& par, Stock& stock) {
  stock.numbers = Array<>(data.times(), data.ages);
  const auto unfished = stock.life.stages(Real(0.0));
  Vector fish = tabulated(data.ages, [&](int a) { return stock.curve.r0 * unfished[a].alive; });
  for (int t = 0; t < data.times(); ++t) {
    fish[0] = exp(par.mu + par.eps[t]);
    std::ranges::copy(fish, stock.numbers.row(t).begin());
    // Before the first model year, the original leaves the youngest fish out of the spawners.
    Real spawners;
    for (int a = t < data.first_time() ? 1 : 0; a < data.ages; ++a)
      spawners +=
          fish[a] * exp(-stock.life.spawning_time * stock.z(t, a)) * stock.life.fecundity[a];
    stock.ssb.push_back(t == 0 ? stock.curve.b0 : spawners);
    fish = at_age::aged(fish, stock.survival.row(t));
  }
}

// Recruits are held near the curve in the years that are fitted to it, and near their mean in
// others.
void add_recruit_penalties(Model& model, const Data& data, const Controls& controls,
                           const Parameters& par, const Stock& stock) {
  const int first = controls.curve_first - data.first_cohort();
  const int last = controls.curve_last - data.first_cohort();
  const double fitted = last - first + 1;
  const int after = data.times() - 1 - last;
  const Real precision = exp(-2.0 * par.log_sigma_r);

  Real about_curve;
  for (int t = first; t <= last; ++t) {
    const Real& parents = stock.ssb[std::max(0, t - data.first_age)];
    about_curve +=
        square(par.mu + par.eps[t] + log(stock.curve.alpha / parents + stock.curve.beta));
  }
  Real at_ends;
  for (int t = 0; t < data.times(); ++t)
    at_ends +=
        ((t <= first ? 1.0 : 0.0) + (after > 0 && t >= last ? 1.0 : 0.0)) * square(par.eps[t]);

  model.loss("rec_curve") =
      0.5 * (1.0 + 0.5 / fitted) * precision * about_curve + fitted * par.log_sigma_r;
  model.loss("rec_ridge") = dot(par.eps, par.eps);
  model.loss("rec_ends") = 0.5 * precision * at_ends + (first + after) * par.log_sigma_r;
  // Future deviations are zero at any optimum, so they are not searched for.
  model.loss("rec_future") = controls.projection_years * par.log_sigma_r;
  model.loss("r0_link") = 0.5 * square(par.log_r0 - par.mu);
}

}  // namespace

Stock project_stock(Model& model, const Data& data, const Controls& controls,
                    const Parameters& par) {
  Stock stock{life_of(data, par)};
  stock.curve = beverton_holt(stock.life, par);
  stock.selectivity = selectivities(model, data, controls, par);
  set_mortality(model, data, par, stock);
  set_numbers(data, par, stock);
  add_recruit_penalties(model, data, controls, par, stock);
  return stock;
}

}  // namespace gpufish::sca
