#include "models/sablefish/equations.hpp"

#include "models/sablefish/projection.hpp"

namespace gpufish::sablefish {
namespace {

void add_penalties(Model& model, const Settings& settings, const Parameters& par) {
  // The agency's objective leaves out the densities' constant, which a random effect needs.
  const auto penalty = [](const Real& deviation, const Real& sd, bool is_random = false) {
    return Normal{-0.5 * sd * sd, sd}.loss(deviation) - (is_random ? 0.0 : kHalfLogTwoPi);
  };
  for (int y = 0; y < std::ssize(par.rec_dev); ++y)
    model.loss("pen_rec") += penalty(par.rec_dev[y], par.sigma_r[y], y >= par.penalised_cohorts);
  for (const Real& each : par.init_dev)
    model.loss("pen_init") += penalty(each, settings.controls.sigma_1);
  model.loss("pen_mu_R") = Normal{5.0, 2.0}.loss(par.mu_r);
  model.loss("pen_mu_1") = Normal{6.0, 2.0}.loss(par.mu_1);
}

// The agency's program finds its rates of fishing as parameters, by this penalty.
Real rate_penalty(const at_age::PerRecruit& female, const Vector& rates) {
  const Real unfished = female.spawners(0.0);
  Real penalty;
  for (int level = 0; level < std::ssize(rates); ++level)
    penalty += 100.0 * square(female.spawners(rates[level]) / unfished - share_at(level));
  return penalty;
}

void report_stock(Model& model, const Data& data, const std::vector<Sex>& stock,
                  const Forecast& forecast) {
  const std::vector<std::string> years = numbered(data.first_year, data.years());
  const auto of_both = [&](const char* name, const auto& value_at) {
    model.outputs({name}, years, tabulated(data.years(), [&](int y) {
                    return sum(tabulated(data.sexes, [&](int sex) {
                      return value_at(sex, stock[sex].numbers.row(y));
                    }));
                  }));
  };
  of_both("abundance", [](int, Reals fish) { return sum(fish); });
  of_both("biomass", [&](int sex, Reals fish) { return dot(fish, data.weight(kSurvey, sex)); });
  model.outputs({"spawning_biomass"}, years,
                tabulated(data.years(), [&](int y) { return forecast.spawning_biomass(y); }));
  of_both("recruits", [](int, Reals fish) { return fish[0]; });
  for (int sex = 0; sex < data.sexes; ++sex)
    model.outputs({"F" + data.suffix(sex)}, years, stock[sex].f);
  for (int sex = 0; sex < data.sexes; ++sex) {
    model.outputs({"selectivity" + data.suffix(sex), "", true, 0.0, 1.0},
                  numbered(data.first_age, data.ages), stock[sex].selectivity);
  }
}

Vector report_and_observe(Model& model, const Data& data, const Settings& settings,
                          const Parameters& par, const std::vector<Sex>& stock,
                          const Forecast& forecast) {
  const at_age::PerRecruit& female = forecast.female;
  forecast.report_advice(model);
  report_stock(model, data, stock, forecast);

  Vector predictions = observe(model, data, settings, par, stock);
  add_penalties(model, settings, par);
  if (settings.random_recruits) model.output(spread_named("sigma_R"), par.sigma_r.back());
  model.loss("pen_spr") = rate_penalty(female, par.f_spr);
  return predictions;
}

}  // namespace

Vector equations(Model& model, const Data& data, const Settings& settings) {
  const Parameters par = declare_parameters(model, data, settings);
  const std::vector<Sex> stock = both_sexes(data, settings, par);
  return report_and_observe(model, data, settings, par, stock, {data, settings, par, stock});
}

at_age::Outlook<Real> equations_and_outlook(Model& model, const Data& data,
                                            const Settings& settings,
                                            const at_age::ProjectionPlan& plan) {
  const Parameters par = declare_parameters(model, data, settings);
  const std::vector<Sex> stock = both_sexes(data, settings, par);
  const Forecast forecast(data, settings, par, stock);
  report_and_observe(model, data, settings, par, stock, forecast);
  return forecast.outlook(plan);
}

void projection_equations(Model& model, const Data& data, const Settings& settings,
                          const at_age::ProjectionPlan& plan) {
  const Parameters par = declare_parameters(model, data, settings);
  const std::vector<Sex> stock = both_sexes(data, settings, par);
  Forecast(data, settings, par, stock).project(model, plan);
}

}  // namespace gpufish::sablefish
