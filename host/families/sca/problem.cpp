#include "host/families/sca/problem.hpp"

#include <algorithm>

#include "host/engine/equations.hpp"
#include "host/maths/statistics.hpp"
#include "models/at_age/composition.hpp"
#include "models/sca/equations.hpp"

namespace gpufish::sca {
namespace {

// Of each fleet's log residuals; zero for a fishery, and with fewer than four observations.
std::vector<double> lag_correlations(const Data& data, const Fitted& fitted) {
  std::vector<double> correlations(data.fleets.size());
  for (int i = data.fisheries; i < data.fleet_count(); ++i) {
    std::vector<double> earlier;
    for (const FleetFit::Value& value : fitted.fleets[i].values)
      earlier.push_back(log_residual(value, true).value());
    if (earlier.size() < 4) continue;
    const std::vector<double> later(earlier.begin() + 1, earlier.end());
    earlier.pop_back();
    const double spread = std::sqrt(variance_of(earlier) * variance_of(later));
    correlations[i] =
        std::clamp(covariance_of(earlier, later) / positive_or_one(spread), -1.0, 1.0);
  }
  return correlations;
}

Table residuals_of(const Data& data, const Fitted& fitted) {
  Table table({"series", "fleet", "year", "age", "observed", "predicted", "residual"});
  for (int i = 0; i < data.fleet_count(); ++i) {
    const Fleet& fleet = data.fleets[i];
    const bool is_index = data.is_index(i);
    for (std::size_t j = 0; j < fleet.observations.size(); ++j) {
      const FleetFit::Value& value = fitted.fleets[i].values[j];
      table.row(is_index ? "index" : "catch", fleet.name, fleet.observations[j].year, kMissing,
                value.observed.value(), value.predicted.value(),
                (log_residual(value, is_index) / sqrt(log_variance(value.cv))).value());
    }
    for (std::size_t j = 0; j < fleet.compositions.size(); ++j) {
      const Composition& each = fleet.compositions[j];
      const FleetFit::Ages& ages = fitted.fleets[i].compositions[j];
      const std::vector<double> observed = values_of(shares_of(reals_of(ages.observed)));
      for (int a = 0; a < data.ages; ++a) {
        const double predicted = ages.predicted[a].value();
        table.row(is_index ? "age_index" : "age_fishery", fleet.name, each.year, data.first_age + a,
                  observed[a], predicted,
                  at_age::pearson_residual(observed[a], predicted, each.sample_size));
      }
    }
  }
  return table;
}

}  // namespace

Problem make_problem(const Data& data, const Controls& controls, bool keeps_cv,
                     const std::string& freed) {
  const auto whole = [=](Model& model) {
    const Fitted fitted = equations(model, data, controls);
    if (model.is_recording()) return;
    const std::vector<double> correlations = lag_correlations(data, fitted);
    for (int i = data.fisheries; i < data.fleet_count(); ++i)
      model.figure({"lag1_correlation", data.number_of(i)}, correlations[i]);
    if (model.is_simulating()) simulate(model, data, controls, fitted, correlations, keeps_cv);
  };
  Problem problem = problem_of(whole, {freed});
  problem.headline = {"ssb", "recruits", "F", "depletion", "MSY", "Fmsy", "Bmsy", "F40"};
  problem.residuals = [=](std::span<const double> parameters) {
    Model model = Model::at(parameters, {freed});
    return residuals_of(data, equations(model, data, controls));
  };
  return problem;
}

Data with_values(Data data, std::span<const double> values) {
  auto next = values.begin();
  const auto take = [&](std::vector<double>& fields, int count) {
    fields.assign(next, next + count);
    next += count;
  };
  for (int i = 0; i < data.fleet_count(); ++i) {
    Fleet& fleet = data.fleets[i];
    for (Observation& each : fleet.observations) {
      each.value = *next++;
      each.cv = *next++;
    }
    for (Composition& each : fleet.compositions) {
      take(each.shares, data.ages);
      if (!data.is_index(i)) take(each.caught, data.ages);
    }
    if (!data.is_index(i)) take(fleet.effort, data.years());
  }
  return data;
}

}  // namespace gpufish::sca
