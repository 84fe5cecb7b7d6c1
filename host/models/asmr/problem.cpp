#include "host/models/asmr/problem.hpp"

#include <algorithm>
#include <cmath>

#include "host/models/asmr/predictions.hpp"
#include "models/asmr/model.hpp"

namespace gpufish::asmr {
namespace {

// Stands in for a bound of 0 that the equations cannot reach.
constexpr double kAlmostZero = 1e-6;
constexpr double kLargestLogCount = 30.0;

std::vector<Parameter> parameters_of(const Structure& model) {
  std::vector<Parameter> list(model.parameter_count());
  if (model.variant == Variant::kAsmr1) {
    list[Structure::terminal_capture()] = {
        {"terminal_capture", "", true, kAlmostZero, 1.0}, 0.5, 0.15};
  } else {
    for (int a = model.first_terminal(); a <= model.last_terminal; ++a) {
      list[model.log_terminal(a)] = {{"log_terminal", std::to_string(model.first_age + a), false,
                                      -kLargestLogCount, kLargestLogCount},
                                     5.0,
                                     1.0,
                                     true};
    }
  }
  const double last_age = model.first_age + model.ages - 1;
  for (int e = 0; e < model.epochs; ++e) {
    const std::string epoch = std::to_string(e + 1);
    list[model.age50(e)] = {{"age50", epoch, false, 0.0, last_age}, model.first_age + 1.0, 1.0};
    list[model.age50_scale(e)] = {{"age50_scale", epoch, true, kAlmostZero, 50.0}, 2.0, 1.0};
  }
  if (model.negative_binomial) {
    list[model.dispersion()] = {{"dispersion", "", true, kAlmostZero, 500.0}, 25.0, 20.0};
  }
  if (model.estimate_mortality) {
    list[model.estimated_mortality()] = {
        {"mortality", "", true, kAlmostZero, 1.0}, std::min(model.mortality, 1.0), 0.02};
  }
  return list;
}

std::vector<Quantity> outputs_of(const Structure& model, int first_year) {
  std::vector<Quantity> list(model.output_count());
  const auto from_age = [](int age) { return "abundance_age" + std::to_string(age); };
  const auto fish = [](std::string name, const std::string& year) {
    return Quantity{.name = std::move(name), .index = year, .count = FishCount::kWhole};
  };
  for (int t = -2; t < model.years; ++t) {
    const std::string year = std::to_string(first_year + t);
    list[model.recruits(t)] = fish("recruits", year);
    if (t < 0) continue;
    list[model.series(kAdults, t)] = fish("adults", year);
    list[model.series(kFromFirstAge, t)] = fish(from_age(model.first_age), year);
    list[model.series(kFromSecondAge, t)] = fish(from_age(model.first_age + 1), year);
    list[model.series(kCaptureProbability, t)] = {"capture_probability", year, true, 0.0, 1.0,
                                                  FishCount::kWhole};
  }
  list[model.depletion()] = fish("depletion", "");
  return list;
}

}  // namespace

Structure read_variant(Options& options) {
  Structure model;
  const std::string name = options.choice("model", "asmr3", {"asmr1", "asmr2", "asmr3"});
  model.variant = static_cast<Variant>(name.back() - '0');
  model.negative_binomial =
      options.choice("likelihood", "poisson", {"poisson", "negbin"}) == "negbin";
  model.by_cohort = options.flag("by-cohort");
  model.as_published = options.flag("as-published");
  model.estimate_mortality = options.flag("estimate-mortality");
  if (model.estimate_mortality) {
    model.prior_log_mean = std::log(options.number("mortality-prior-median", 0.1295, above(0, 1)));
    model.prior_log_sd = options.number("mortality-prior-sd", 0.1, {0, 100});
  }
  return model;
}

Setup complete_model(const Structure& variant, const Biology& biology, const Tables& tables) {
  Setup setup{variant};
  Structure& model = setup.structure;
  static_cast<Grid&>(model) = static_cast<const Grid&>(tables);
  model.first_age = biology.first_age;
  model.first_adult = biology.adult_age - biology.first_age;
  model.last_terminal = biology.terminal_age - biology.first_age;
  model.mortality = biology.mortality;

  std::vector<double>& constants = setup.constants;
  for (int a = 0; a < model.ages; ++a) constants.push_back(biology.hazard_to(a));
  for (int a = 0; a < model.ages; ++a) constants.push_back(biology.survivorship(a));
  for (int a = 0; a < model.ages; ++a) constants.push_back(1.0 / biology.survivorship(a));
  // Epochs that hold none of these years get no parameters.
  int epoch = 0;
  for (int t = 0; t < model.years; ++t) {
    if (t > 0 && std::ranges::count(biology.epoch_ends, tables.first_year + t - 1) > 0) ++epoch;
    constants.push_back(epoch);
  }
  model.epochs = model.has_vulnerability() ? epoch + 1 : 0;
  return setup;
}

Drawer parametric_draws(const Setup& setup, const std::vector<double>& data) {
  return [setup, data](Resample, std::span<const double> parameters) {
    return Draws{.truth = truth_of(setup.view(), data, parameters)};
  };
}

Problem make_problem(const Structure& variant, const Biology& biology, const Tables& tables) {
  const Setup setup = complete_model(variant, biology, tables);
  const Structure model = setup.view();
  Problem problem;
  problem.kernels = make_kernels(Model{model}, setup.constants);
  problem.data.assign(tables.counts.begin(), tables.counts.begin() + model.data_size());
  problem.parameters = parameters_of(model);
  problem.outputs = outputs_of(model, tables.first_year);
  problem.separable = model.has_vulnerability() ? 0 : model.last_terminal;
  problem.many_optima = model.has_vulnerability();
  problem.plateaus = true;
  problem.headline = {"adults", "recruits"};
  problem.draws = parametric_draws(setup, problem.data);
  problem.residuals = [setup, data = problem.data,
                       first_year = tables.first_year](std::span<const double> parameters) {
    return residuals_of(setup.view(), data, parameters, first_year);
  };
  return problem;
}

}  // namespace gpufish::asmr
