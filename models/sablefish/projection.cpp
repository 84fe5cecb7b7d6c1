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
      usual_recruits_(mean(well_known(data, stock[0].numbers.column(0)))) {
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

Forecast::BySexAndAge Forecast::survivors() const {
  const int y = data_.years() - 1;
  return tabulated(data_.sexes, [&](int sex) {
    const Sex& own = stock_[sex];
    Vector fish = at_age::aged(own.numbers.row(y), own.survival.row(y));
    if (settings_.as_published && data_.sexes == 2)
      fish.back() = own.numbers.row(y).back() * own.survival.row(y).back();
    return fish;
  });
}

Real Forecast::yield(const BySexAndAge& fish, const Real& rate) const {
  Real total;
  for (int sex = 0; sex < data_.sexes; ++sex) {
    for (int a = 0; a < data_.ages; ++a) {
      const Real share = at_age::caught_share(rate * stock_[sex].selectivity[a],
                                              settings_.controls.mortality[sex]);
      total += fish[sex][a] * share * data_.weight(kFishery, sex)[a];
    }
  }
  return total;
}

void Forecast::report_advice(Model& model) const {
  BySexAndAge fish = survivors();
  for (Vector& own : fish) own[0] = held_constant(usual_recruits_);
  model.output({"ABC"}, yield(fish, rates_[abc_level()]));
  model.output({"OFL"}, yield(fish, rates_[abc_level() - 1]));
  model.output({"F50"}, rates_[level_of(50)]);
  model.output({"B40"}, b40());
  if (!settings_.as_published) model.outputs({"F_spr"}, level_names(), rates_);
}

at_age::Trajectory Forecast::fish_on(const at_age::HarvestRule& rule, Reals recruits) const {
  // As published, spawners have the fishery's weights, and the earlier plus group is lost.
  const ByAge& weights = data_.weight(settings_.as_published ? kFishery : kSurvey, 0);
  const double at_spawning =
      std::exp(-settings_.controls.mortality[0] * data_.time_of(kSpawning)) * 0.5 * data_.sexes;
  const std::vector<double> fecundity =
      tabulated(data_.ages, [&](int a) { return at_spawning * data_.maturity[a] * weights[a]; });
  at_age::Trajectory future;
  BySexAndAge fish = survivors();
  for (const Real& young : recruits) {
    for (Vector& own : fish) own[0] = young;
    const Real rate = rule([&](const Real& level) { return yield(fish, level); });
    future.catches.push_back(yield(fish, rate));
    future.ssb.push_back(dot(fish[0], fecundity));
    future.f.push_back(rate);
    for (int sex = 0; sex < data_.sexes; ++sex) {
      const Vector survival = tabulated(data_.ages, [&](int a) {
        return exp(-rate * stock_[sex].selectivity[a] - settings_.controls.mortality[sex]);
      });
      if (settings_.as_published) fish[sex].back() = 0.0;
      fish[sex] = at_age::aged(fish[sex], survival);
      if (settings_.as_published) fish[sex].back() *= 1.0 + survival.back();
    }
  }
  return future;
}

void Forecast::project(Model& model, const at_age::ProjectionPlan& plan) const {
  const Real centre = mean(known_deviations_);
  Real squares;
  for (const Real& each : known_deviations_) squares += square(each - centre);
  const Real variance =
      held_constant(squares / std::max(1.0, static_cast<double>(known_deviations_.size()) - 1.0));
  // Drawn recruits have the usual ones for their mean.
  const Real shift = plan.drawn ? -0.5 * variance : 0.0;
  const int first_year = data_.last_year + 1;
  Vector recruits = at_age::future_deviations(model, first_year, plan.years);
  for (Real& each : recruits)
    each = held_constant(usual_recruits_) * exp(sqrt(variance) * each + shift);

  const auto add_option = [&](const std::string& name, const at_age::HarvestRule& rule) {
    at_age::report_trajectory(model, first_year, fish_on(rule, recruits),
                              {"catch_" + name, "spawning_biomass_" + name, "F_" + name});
  };
  add_option("ABC", at_age::at_level(rates_[abc_level()]));
  add_option("OFL", at_age::at_level(rates_[abc_level() - 1]));
  int options = 2;
  for (const at_age::HarvestRule& rule : at_age::given_rules(
           plan, [&](const at_age::Benchmark& rate) { return female.level_for(rate.value); }))
    add_option("option" + std::to_string(++options), rule);

  const bool is_share = plan.reference.kind == at_age::Benchmark::Kind::kShare;
  model.output({"reference_ssb"}, plan.reference.value * (is_share ? b40() / 0.4 : 1.0));
}

}  // namespace gpufish::sablefish
