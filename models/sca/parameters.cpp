#include "models/sca/parameters.hpp"

#include <algorithm>
#include <numeric>

namespace gpufish::sca {
namespace {

// The starts take the mean catch for this share of the stock.
constexpr double kFirstHarvest = 0.02;

double mean_catch(const Data& data) {
  double mean = 0.0;
  for (int k = 0; k < data.fisheries; ++k) {
    for (const Observation& each : data.fleets[k].observations)
      mean += each.value / (data.fisheries * data.years());
  }
  return mean;
}

// The prior is lognormal, about the guess. A parameter that is not positive is a log already.
Real with_prior(Model& model, const char* part, const Parameter& parameter, const Guess& guess) {
  const Real value = model.parameter(parameter, guess.estimated);
  const Real log_value = parameter.positive ? log(value) : value;
  if (guess.estimated)
    model.loss(part) += 0.5 * square((log_value - std::log(guess.value)) / guess.cv);
  return value;
}

// The offsets are drawn to 0, not to their starts.
void declare_changes_in_mortality(Model& model, const Data& data, const Controls& controls,
                                  Parameters& par) {
  const MortalityByAge& by_age = controls.mortality_by_age;
  for (std::size_t j = 0; j < by_age.classes.size(); ++j) {
    const Quantity name{"M_offset", std::to_string(data.first_age + by_age.classes[j]), false, -3.0,
                        3.0};
    par.mortality_offsets.push_back(with_prior(
        model, "prior_other", {name, std::log(by_age.values[j] / controls.mortality.value), 0.1},
        {1.0, controls.mortality.cv, by_age.estimated}));
  }
  const Changes& steps = controls.mortality_steps;
  for (std::size_t s = 0; s < steps.years.size(); ++s) {
    const Quantity name{"M_step", std::to_string(steps.years[s]), false, -10.0, 10.0};
    par.mortality_steps.push_back(
        with_prior(model, "prior_other", {name, 0.0, 0.1}, {1.0, steps.sds[s], true}));
  }
}

void declare_growth(Model& model, const Data& data, const Controls& controls, Parameters& par) {
  for (int i = 0; i < kGrowthValues; ++i) {
    const Guess& guess = controls.growth[i];
    if (!guess.estimated && !data.has_lengths()) continue;
    const Quantity name{std::string("log_") + kGrowthNames[i], "", false};
    par.growth[i] =
        exp(with_prior(model, "prior_other", {name, std::log(guess.value), 0.03}, guess));
  }
}

void declare_stock(Model& model, const Data& data, const Controls& controls, Parameters& par) {
  const double m = controls.mortality.value;
  par.mortality = with_prior(model, "prior_other", {{"M", "", true, 0.02, 4.8}, m, 0.1 * m},
                             controls.mortality);
  par.steepness = with_prior(model, "prior_other",
                             {{"h", "", true, 0.21, 0.9999}, controls.steepness.value, 0.05},
                             controls.steepness);
  const Guess& sigma_r = controls.sigma_r;
  if (controls.random_recruits && !sigma_r.estimated) {
    par.log_sigma_r = model.parameter(log_sd_named("log_sigmaR", sigma_r.value));
  } else {
    par.log_sigma_r = with_prior(
        model, "prior_other", {{"log_sigmaR", "", false}, std::log(sigma_r.value), 0.2}, sigma_r);
  }
  double per_recruit = 0.0;
  for (int a = 0; a < data.ages; ++a) per_recruit += data.weights[a] * std::exp(-(m + 0.05) * a);
  const double log_recruits = std::log(mean_catch(data) / kFirstHarvest / per_recruit);
  par.mu = model.parameter({{"mu", "", false}, log_recruits, 0.3});
  par.log_r0 = model.parameter({{"log_R0", "", false}, log_recruits, 0.3});
  par.eps = model.parameters(controls.random_recruits
                                 ? ParameterFields{.name = "eps", .random = true}.parameter()
                                 : Parameter{{"eps", "", false, -15.0, 15.0}, 0.0, 0.3},
                             numbered(data.first_cohort(), data.times()));
}

// Without a catch, log f is fixed at minus infinity.
Array<> declare_fishing(Model& model, const Data& data) {
  const double usual = mean_catch(data);
  Vector log_f;
  for (int k = 0; k < data.fisheries; ++k) {
    for (const Observation& each : data.fleets[k].observations) {
      const Quantity name{"log_f" + data.number_of(k), std::to_string(each.year), false, -kInfinity,
                          std::log(data.edition.highest_f)};
      const double start = std::log(std::min(0.5, kFirstHarvest * each.value / usual));
      log_f.push_back(model.parameter({name, start, 0.3}, each.value > 0.0));
    }
  }
  return {data.years(), log_f};
}

void declare_catchability(Model& model, const Data& data, const Controls& controls,
                          Parameters& par) {
  par.log_q.resize(data.fisheries);
  for (int i = data.fisheries; i < data.fleet_count(); ++i) {
    const Guess& q = controls.fleets[i].q;
    par.log_q.push_back(with_prior(
        model, "prior_q", {{"log_q", data.number_of(i), false}, std::log(q.value), 0.3}, q));
  }
  for (int i = 0; i < data.fleet_count(); ++i) {
    const FleetControl& fleet = controls.fleets[i];
    par.q_steps.push_back(tabulated(static_cast<int>(fleet.steps.years.size()), [&](int s) {
      const Quantity name{"q_step" + data.number_of(i), std::to_string(fleet.steps.years[s]),
                          false};
      return with_prior(model, "prior_q", {name, 0.0, 0.3},
                        {1.0, fleet.steps.sds[s], fleet.steps_estimated});
    }));
  }
  par.log_power.resize(data.fisheries);
  for (int i = data.fisheries; i < data.fleet_count(); ++i) {
    const Guess& power = controls.fleets[i].power;
    par.log_power.push_back(
        with_prior(model, "prior_q",
                   {{"log_power", data.number_of(i), false}, std::log(power.value), 0.01}, power));
  }
}

Vector declare_coefficients(Model& model, const Data& data, const FleetControl& fleet, int i,
                            int year) {
  constexpr double kFloor = 1e-7;
  const double mean =
      std::accumulate(fleet.given.begin(), fleet.given.begin() + fleet.coefficients, 0.0) /
      fleet.coefficients;
  return tabulated(fleet.coefficients, [&](int a) {
    const double start =
        fleet.estimated ? 0.0 : std::log((fleet.given[a] + kFloor) / (mean + kFloor));
    const std::string index = std::to_string(year) + ":" + std::to_string(data.first_age + a);
    return model.parameter({{"eta_" + data.role_of(i), index, false}, start, 0.3}, fleet.estimated);
  });
}

Vector declare_curve(Model& model, const Data& data, const FleetControl& fleet, int i, int year) {
  Vector values;
  for (const std::string& name : curve_parameter_names(fleet.shape, data.edition)) {
    const double given = fleet.given[values.size()];
    Parameter parameter{{name + "_" + data.role_of(i), std::to_string(year), false},
                        name.starts_with("log_") ? std::log(given) : given,
                        0.3};
    if (name == "a50" && data.is_index(i)) {
      parameter.lowest = 0.0;
      parameter.highest = data.ages;
    }
    values.push_back(model.parameter(parameter, fleet.estimated));
  }
  return values;
}

// Each later block's coefficients, or its curve's parameters, take a normal step from the last's.
void declare_random_walk(Model& model, const Data& data, const FleetControl& fleet, int i,
                         Parameters& par) {
  std::vector<Vector>& blocks = par.selectivity[i];
  const Real sd = par.selectivity_sd[i] =
      exp(model.parameter(log_sd_named("log_selectivity_sd_" + data.role_of(i), 0.2)));
  const std::vector<Statement::Declared>& declared = model.statement().parameters;
  const std::vector first(declared.end() - 1 - std::ssize(blocks[0]), declared.end() - 1);
  for (const int year : fleet.changes.years) {
    Vector next;
    for (const Statement::Declared& like : first) {
      const std::size_t age = std::min(like.index.find(':'), like.index.size());
      next.push_back(model.parameter({.name = like.name,
                                      .index = std::to_string(year) + like.index.substr(age),
                                      .start = like.start,
                                      .random = true}));
      model.loss(data.is_index(i) ? "sel_index" : "sel_fishery") +=
          Normal{blocks.back()[next.size() - 1], sd}.loss(next.back());
    }
    blocks.push_back(std::move(next));
  }
}

std::vector<Vector> declare_selectivity(Model& model, const Data& data, const FleetControl& fleet,
                                        int i, bool only_first) {
  const int changes =
      fleet.estimated && !only_first ? static_cast<int>(fleet.changes.years.size()) : 0;
  return tabulated(1 + changes, [&](int block) {
    const int year = block == 0 ? data.first_year : fleet.changes.years[block - 1];
    return fleet.shape == Shape::kByAge ? declare_coefficients(model, data, fleet, i, year)
                                        : declare_curve(model, data, fleet, i, year);
  });
}

}  // namespace

std::vector<std::string> curve_parameter_names(Shape shape, const Edition& edition) {
  if (shape == Shape::kLogistic) return {"log_slope", "a50"};
  return {"log_p1", edition.long_layout ? "log_p2" : "p2", "log_p3"};
}

Parameters declare_parameters(Model& model, const Data& data, const Controls& controls) {
  Parameters par;
  declare_stock(model, data, controls, par);
  par.log_f = declare_fishing(model, data);
  declare_catchability(model, data, controls, par);
  par.selectivity.resize(data.fleet_count());
  par.selectivity_sd.resize(data.fleet_count());
  for (int i = 0; i < data.fleet_count(); ++i) {
    if (!controls.lends_selectivity(i)) continue;
    const FleetControl& fleet = controls.fleets[i];
    par.selectivity[i] = declare_selectivity(model, data, fleet, i, controls.walks(i));
    if (controls.walks(i)) declare_random_walk(model, data, fleet, i, par);
  }
  declare_changes_in_mortality(model, data, controls, par);
  declare_growth(model, data, controls, par);
  return par;
}

}  // namespace gpufish::sca
