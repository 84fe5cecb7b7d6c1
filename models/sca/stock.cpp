#include "models/sca/stock.hpp"

#include <algorithm>

#include "models/sca/selectivity.hpp"

namespace gpufish::sca {
namespace {

Array<> natural_mortality(const Data& data, const Controls& controls, const Parameters& par) {
  Vector at_age(data.ages, par.mortality);
  for (std::size_t j = 0; j < par.mortality_offsets.size(); ++j) {
    std::fill(at_age.begin() + controls.mortality_by_age.classes[j], at_age.end(),
              par.mortality * exp(par.mortality_offsets[j]));
  }
  Array<> by_year(data.years(), data.ages);
  std::size_t step = 0;
  for (int y = 0; y < data.years(); ++y) {
    if (std::ranges::count(controls.mortality_steps.years, data.first_year + y) > 0)
      at_age = at_age * exp(par.mortality_steps[step++]);
    std::ranges::copy(at_age, by_year.row(y).begin());
  }
  return by_year;
}

at_age::PerRecruit life_of(const Data& data, Reals mortality) {
  const double female = data.halves_maturity() ? 0.5 : 1.0;
  return {{mortality.begin(), mortality.end()},
          Vector(data.ages, 1.0),
          tabulated(data.ages, [&](int a) { return data.weights[a] * data.maturity[a] * female; }),
          (data.spawning_month - 1.0) / 12.0};
}

void set_mortality(Model& model, const Data& data, const Parameters& par, Stock& stock) {
  stock.f = Array<>(data.fisheries, data.years());
  stock.z = stock.survival = Array<>(data.times(), data.ages);
  for (int t = 0; t < data.times(); ++t) {
    std::ranges::copy(stock.natural_mortality.row(std::max(0, t - data.first_time())),
                      stock.z.row(t).begin());
  }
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
  for (int t = 0; t < data.times(); ++t)
    std::ranges::copy(at_age::survival_of(stock.z.row(t)), stock.survival.row(t).begin());
}

Real reported_ssb(const Data& data, const Stock& stock, int t, Vector fish) {
  // Before the first model year, AMAK leaves the youngest fish out of the spawners. In that year,
  // the editions of the long layout leave out the fishing.
  if (t < data.first_time()) fish[0] = 0.0;
  const bool unfished = t == data.first_time() && data.edition.long_layout;
  return stock.spawners(fish, unfished ? stock.natural_mortality.row(0) : stock.z.row(t));
}

// Before the first cohort with a deviation, each year had `early_recruits`.
void set_numbers(const Data& data, const Parameters& par, const Real& early_recruits,
                 Stock& stock) {
  stock.numbers = Array<>(data.times(), data.ages);
  const auto unfished = stock.life.stages(Real(0.0));
  Vector fish = tabulated(data.ages, [&](int a) { return early_recruits * unfished[a].alive; });
  for (int t = 0; t < data.times(); ++t) {
    // Here AMAK takes last year's spawners, whatever the first age.
    const bool from_curve = data.edition.long_layout && t > data.first_time();
    stock.log_recruits.push_back(
        (from_curve ? stock.curve.log_recruits(stock.ssb.back()) : par.mu) + par.eps[t]);
    fish[0] = exp(stock.log_recruits.back());
    std::ranges::copy(fish, stock.numbers.row(t).begin());
    stock.ssb.push_back(t == 0 ? early_recruits * stock.curve.phi0
                               : reported_ssb(data, stock, t, fish));
    fish = at_age::aged(fish, stock.survival.row(t));
  }
}

}  // namespace

Real Stock::spawners(Reals fish, Reals total_mortality) const {
  Real total;
  for (std::size_t a = 0; a < fish.size(); ++a)
    total += fish[a] * exp(-life.spawning_time * total_mortality[a]) * life.fecundity[a];
  return total;
}

Vector Stock::survivors() const {
  return at_age::aged(numbers.row(numbers.rows() - 1), survival.row(numbers.rows() - 1));
}

Stock project_stock(Model& model, const Data& data, const Controls& controls,
                    const Parameters& par) {
  Stock stock;
  stock.natural_mortality = natural_mortality(data, controls, par);
  stock.life = life_of(data, stock.natural_mortality.row(0));
  stock.curve = {controls.curve, stock.life.spawners(0.0), par};
  stock.selectivity = selectivities(model, data, controls, par);
  set_mortality(model, data, par, stock);
  // With R0 here, few old fish at the start would pull the whole curve down, and sigmaR up.
  set_numbers(data, par, controls.random_recruits ? exp(par.mu) : stock.curve.r0, stock);
  add_recruit_penalties(model, data, controls, par, stock.curve, stock.log_recruits, stock.ssb);
  return stock;
}

Vector ssb_without_fishing(const Data& data, const Stock& stock) {
  Vector ssb(stock.ssb.begin(), stock.ssb.begin() + data.first_time());
  const Reals first = stock.numbers.row(data.first_time());
  Vector fish(first.begin(), first.end());
  for (int y = 0; y < data.years(); ++y) {
    const int t = data.first_time() + y;
    const int parents = data.parents_time(t);
    if (y > 0) {
      fish[0] = exp(stock.log_recruits[t] + stock.curve.log_recruits(ssb[parents]) -
                    stock.curve.log_recruits(stock.ssb[parents]));
    }
    ssb.push_back(stock.spawners(fish, stock.natural_mortality.row(y)));
    fish = at_age::aged(fish, at_age::survival_of(stock.natural_mortality.row(y)));
  }
  return {ssb.begin() + data.first_time(), ssb.end()};
}

}  // namespace gpufish::sca
