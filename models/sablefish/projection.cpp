#include "models/sablefish/projection.hpp"

namespace gpufish::sablefish {
namespace {

at_age::PerRecruit female_life(const Data& data, const Settings& settings, const Sex& females) {
  const auto fecundity = [&](int a) {
    return data.maturity[a] * data.weight(kSurvey, 0)[a] * 0.5 * data.sexes;
  };
  return {Vector(data.ages, settings.controls.mortality[0]), females.selectivity,
          tabulated(data.ages, fecundity), data.time_of(kSpawning), settings.as_published};
}

// The first and last few years' recruits are poorly known.
Vector well_known(const Data& data, const Vector& by_year) {
  return {by_year.begin() + data.first_age, by_year.end() - data.first_age};
}

}  // namespace

Forecast::Forecast(const Data& data, const Settings& settings, const Parameters& par,
                   const std::vector<Sex>& stock)
    : female(female_life(data, settings, stock[0])),
      data_(data),
      settings_(settings),
      stock_(stock),
      rates_(par.f_spr),
      known_deviations_(well_known(data, par.rec_dev)),
      usual_recruits_(mean(well_known(data, stock[0].numbers.column(0)))),
      mu_f_(par.mu_f) {
  if (!settings.as_published)
    rates_ = tabulated(kLevels, [&](int level) { return female.level_for(share_at(level)); });
}

int Forecast::abc_level() const {
  return level_of(settings_.as_published && data_.sexes == 1 ? 55 : 50);
}

Real Forecast::b40() const {
  return female.spawners(rates_[level_of(40)]) * usual_recruits_ *
         (settings_.as_published ? data_.sexes : 1);
}

Real Forecast::spawning_biomass(int y) const {
  return dot(stock_[0].numbers.row(y), female.fecundity) *
         exp(-female.mortality[0] * female.spawning_time);
}

// As published, spawners have the fishery's weights, and the earlier plus group is lost.
at_age::Outlook<Real> Forecast::survivors() const {
  const int y = data_.years() - 1;
  const ByAge& weights = data_.weight(settings_.as_published ? kFishery : kSurvey, 0);
  const double at_spawning =
      std::exp(-settings_.controls.mortality[0] * data_.time_of(kSpawning)) * 0.5 * data_.sexes;
  at_age::Outlook<Real> next{.ages = data_.ages, .loses_plus_group = settings_.as_published};
  for (int sex = 0; sex < data_.sexes; ++sex) {
    const Sex& own = stock_[sex];
    Vector fish = at_age::aged(own.numbers.row(y), own.survival.row(y));
    if (settings_.as_published && data_.sexes == 2)
      fish.back() = own.numbers.row(y).back() * own.survival.row(y).back();
    for (int a = 0; a < data_.ages; ++a) {
      next.fish.push_back(fish[a]);
      next.mortality.emplace_back(settings_.controls.mortality[sex]);
      next.fishing.push_back(own.selectivity[a]);
      next.yield.push_back(own.selectivity[a] * data_.weight(kFishery, sex)[a]);
      next.fecundity.emplace_back(sex == 0 ? at_spawning * data_.maturity[a] * weights[a] : 0.0);
    }
    next.rate_offsets.push_back(-mu_f_);
  }
  return next;
}

void Forecast::report_advice(Model& model) const {
  at_age::Outlook<Real> next = survivors();
  for (int sex = 0; sex < data_.sexes; ++sex)
    next.fish[std::size_t{1} * sex * data_.ages] = held_constant(usual_recruits_);
  model.output({"ABC"}, next.catch_at(rates_[abc_level()]));
  model.output({"OFL"}, next.catch_at(rates_[abc_level() - 1]));
  model.output({"F50"}, rates_[level_of(50)]);
  model.output({"B40"}, b40());
  if (!settings_.as_published) model.outputs({"F_spr"}, level_names(), rates_);
}

at_age::Outlook<Real> Forecast::outlook(const at_age::ProjectionPlan& plan) const {
  at_age::Outlook<Real> next = survivors();
  const int years = data_.years();
  const int lag = std::max(1, data_.first_age);
  for (int y = years - lag; y < years; ++y) next.spawners.push_back(spawning_biomass(y));
  const Real unfished = b40() / 0.4;
  next.curve = at_age::beverton_holt(held_constant(usual_recruits_), unfished / usual_recruits_,
                                     plan.steepness);
  next.sd = at_age::spread_of(known_deviations_);
  next.curve_is_mean = true;
  at_age::complete(next, plan,
                   {[&](const at_age::Benchmark& rate) { return female.level_for(rate.value); },
                    [&](const at_age::Benchmark& ssb) { return ssb.value * unfished; }},
                   stock_[0].numbers(years - 1, 0), spawning_biomass(std::max(0, years - 1 - lag)));
  return next;
}

void Forecast::project(Model& model, const at_age::ProjectionPlan& plan) const {
  const int first_year = data_.last_year + 1;
  const Vector normals = at_age::future_deviations(model, first_year, plan.years);
  const at_age::Outlook<Real> next = outlook(plan);
  const auto add_option = [&](const std::string& name, const at_age::Control<Real>& control) {
    at_age::report_trajectory(model, first_year, at_age::project(next, control, plan, normals),
                              {"catch_" + name, "spawning_biomass_" + name, "F_" + name});
  };
  add_option("ABC", {.amount = rates_[abc_level()]});
  add_option("OFL", {.amount = rates_[abc_level() - 1]});
  int options = 2;
  for (const at_age::Control<Real>& control : next.controls)
    add_option("option" + std::to_string(++options), control);
  model.output({"reference_ssb"}, next.reference);
}

}  // namespace gpufish::sablefish
