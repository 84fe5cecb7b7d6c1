#include "host/families/asmr/problem.hpp"

#include <algorithm>
#include <cmath>

#include "host/engine/equations.hpp"
#include "host/families/asmr/predictions.hpp"
#include "models/asmr/equations.hpp"

namespace gpufish::asmr {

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

Structure complete_model(const Structure& variant, const Biology& biology, const Tables& tables) {
  Structure shape = variant;
  static_cast<Grid&>(shape) = static_cast<const Grid&>(tables);
  shape.first_year = tables.first_year;
  shape.first_age = biology.first_age;
  shape.first_adult = biology.adult_age - biology.first_age;
  shape.last_terminal = biology.terminal_age - biology.first_age;
  shape.mortality = biology.mortality;
  shape.hazard_to = tabulated(shape.ages, [&](int a) { return biology.hazard_to(a); });
  // Epochs that hold none of these years get no parameters.
  int epoch = 0;
  shape.epoch_of = tabulated(shape.years, [&](int t) {
    if (t > 0 && std::ranges::count(biology.epoch_ends, tables.first_year + t - 1) > 0) ++epoch;
    return epoch;
  });
  return shape;
}

Drawer parametric_draws(const Structure& shape, const std::vector<double>& data) {
  return [shape, data](Resample, std::span<const double> parameters) {
    return simulator_of([&](Model& model) { equations(model, shape, data); }, parameters);
  };
}

Problem make_problem(const Structure& variant, const Biology& biology, const Tables& tables) {
  const Structure shape = complete_model(variant, biology, tables);
  const std::vector data(tables.counts.begin(), tables.counts.begin() + shape.data_size());
  Problem problem = problem_of([=](Model& model) { equations(model, shape, data); });
  problem.many_optima = shape.has_vulnerability();
  problem.plateaus = true;
  problem.stiff = false;
  problem.headline = {"adults", "recruits"};
  problem.figures = nullptr;
  problem.residuals = [=](std::span<const double> parameters) {
    return residuals_of(shape, stock_at(shape, data, parameters));
  };
  return problem;
}

}  // namespace gpufish::asmr
