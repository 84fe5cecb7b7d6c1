#include "host/families/sca/problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/engine/equations.hpp"
#include "host/engine/near_start.hpp"
#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "models/at_age/composition.hpp"
#include "models/sca/equations.hpp"
#include "models/sca/projection.hpp"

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

void add_samples(Table& table, const Data& data, int i, bool of_lengths, const FleetFit& fit) {
  const Fleet& fleet = data.fleets[i];
  const std::string series =
      std::string(of_lengths ? "length_" : "age_") + (data.is_index(i) ? "index" : "fishery");
  auto real = (of_lengths ? fleet.lengths : fleet.compositions).begin();
  for (const FleetFit::Sample& sample : of_lengths ? fit.lengths : fit.compositions) {
    const int year = real++->year;
    const std::vector<double> observed = values_of(shares_of(reals_of(sample.observed)));
    for (int c = 0; c < std::ssize(observed); ++c) {
      const double predicted = sample.predicted[c].value();
      table.row(series, fleet.name, year, of_lengths ? kMissing : data.first_age + c, observed[c],
                predicted, at_age::pearson_residual(observed[c], predicted, sample.size),
                of_lengths ? data.length_bins[c] : kMissing, kMissing, kMissing);
    }
  }
}

Table residuals_of(const Data& data, const Fitted& fitted) {
  Table table({"series", "fleet", "year", "age", "observed", "predicted", "residual", "length",
               "lower", "upper"});
  for (int i = 0; i < data.fleet_count(); ++i) {
    const Fleet& fleet = data.fleets[i];
    const bool is_index = data.is_index(i);
    for (std::size_t j = 0; j < fleet.observations.size(); ++j) {
      const FleetFit::Value& value = fitted.fleets[i].values[j];
      const double spread = std::exp(normal_quantile(0.975) * std::sqrt(value.variance.value()));
      table.row(is_index ? "index" : "catch", fleet.name, fleet.observations[j].year, kMissing,
                value.observed.value(), value.predicted.value(),
                (log_residual(value, is_index) / sqrt(value.variance)).value(), kMissing,
                value.observed.value() / spread, value.observed.value() * spread);
    }
    for (const bool of_lengths : {false, true})
      add_samples(table, data, i, of_lengths, fitted.fleets[i]);
  }
  return table;
}

Table stock_recruit_of(const Data& data, const Stock& stock) {
  constexpr int kCurvePoints = 40;
  Table table({"year", "ssb", "recruits", "curve"});
  const auto curve = [&](double ssb) { return exp(stock.curve.log_recruits(Real(ssb))).value(); };
  double most = 0.0;
  for (int t = data.first_time(); t < data.times(); ++t) {
    const double parents = stock.ssb[data.parents_time(t)].value();
    table.row(data.first_cohort() + t, parents, exp(stock.log_recruits[t]).value(), curve(parents));
    most = std::max(most, parents);
  }
  for (int i = 1; i <= kCurvePoints; ++i)
    table.row(kMissing, most * i / kCurvePoints, kMissing, curve(most * i / kCurvePoints));
  return table;
}

Table selectivity_of(const Data& data, const Stock& stock) {
  Table table({"fleet", "year", "age", "selectivity"});
  for (int i = 0; i < data.fleet_count(); ++i) {
    std::vector<double> before;
    for (int y = 0; y < data.years(); ++y) {
      const std::vector<double> at_age = values_of(stock.selectivity[i].row(y));
      for (int a = 0; a < data.ages && at_age != before; ++a)
        table.row(data.fleets[i].name, data.first_year + y, data.first_age + a, at_age[a]);
      before = at_age;
    }
  }
  return table;
}

// In the order of the model's data.
template <class Visit>
void for_each_datum(Data& data, const Visit& visit) {
  const auto visit_all = [&](std::vector<double>& fields, int count) {
    fields.resize(count);
    std::ranges::for_each(fields, visit);
  };
  for (int i = 0; i < data.fleet_count(); ++i) {
    Fleet& fleet = data.fleets[i];
    for (Observation& each : fleet.observations) {
      visit(each.value);
      visit(each.cv);
    }
    for (Composition& each : fleet.compositions) {
      visit_all(each.shares, data.ages);
      if (!data.is_index(i)) visit_all(each.caught, data.ages);
    }
    if (!data.is_index(i)) visit_all(fleet.effort, data.years());
    for (Composition& each : fleet.lengths) visit_all(each.shares, data.bins());
  }
}

}  // namespace

Problem make_problem(const Data& data, const Controls& controls, bool keeps_cv,
                     const std::string& freed) {
  const auto whole = [=](Model& model) {
    const Fitted fitted = equations(model, data, controls);
    if (model.is_recording()) return;
    // Replicates of random effects follow the likelihood, whose index errors are independent.
    if (model.is_simulating() && controls.has_effects())
      return simulate(model, data, controls, fitted, std::vector(data.fleet_count(), 0.0), true);
    const std::vector<double> correlations = lag_correlations(data, fitted);
    for (int i = data.fisheries; i < data.fleet_count(); ++i)
      model.figure({"lag1_correlation", data.number_of(i)}, correlations[i]);
    if (model.is_simulating()) simulate(model, data, controls, fitted, correlations, keeps_cv);
  };
  Problem problem = problem_of(whole, {freed});
  problem.headline = {"ssb", "recruits", "F", "depletion", "MSY", "Fmsy", "Bmsy", "F40"};
  if (controls.random_recruits) problem.headline.emplace_back("sigmaR");
  problem.refits_from_mean = true;
  problem.many_optima = std::ranges::any_of(controls.fleets, [](const FleetControl& fleet) {
    return fleet.estimated && fleet.shape == Shape::kDoubleLogistic;
  });
  problem.residuals = [=](std::span<const double> parameters) {
    Model model = Model::at(parameters, {freed});
    return residuals_of(data, equations(model, data, controls));
  };
  problem.tables = [=](std::span<const double> parameters) {
    Model model = Model::at(parameters, {freed});
    const Stock stock = equations(model, data, controls).stock;
    return NamedTables{{"stock_recruit.csv", stock_recruit_of(data, stock)},
                       {"selectivity.csv", selectivity_of(data, stock)}};
  };
  if (controls.has_effects()) {
    Controls penalised = controls;
    penalised.random_recruits = penalised.random_selectivity = false;
    start_from_penalised(problem, make_problem(data, penalised, keeps_cv, freed));
  }
  return problem;
}

Projection make_projection(const Data& data, const Controls& controls, const ProjectionPlan& plan) {
  Projection projection{problem_of([=](Model& model) {
    const Parameters par = declare_parameters(model, data, controls);
    project_future(model, data, controls, par, project_stock(model, data, controls, par), plan);
  })};
  for (const double multiple : kScenarios) {
    projection.own_options.push_back(multiple == 0.0 ? "no fishing"
                                                     : fmt::format("{:g} x last F", multiple));
  }
  for (int k = 0; k < data.fisheries; ++k) {
    const int source = controls.fleets[k].source;
    if (controls.fleets[source].shape == Shape::kByAge) continue;
    projection.warnings.push_back(
        fmt::format("{}'s selectivity has not a mean of 1, so AMAK's scenarios fish at less than "
                    "their multiple of the last F; --project-f gives an exact one",
                    printable(data.fleets[k].name)));
  }
  return projection;
}

Data with_values(Data data, std::span<const double> values) {
  auto next = values.begin();
  for_each_datum(data, [&](double& field) { field = *next++; });
  return data;
}

std::vector<double> values_in(Data data) {
  std::vector<double> values;
  for_each_datum(data, [&](double field) { values.push_back(field); });
  return values;
}

}  // namespace gpufish::sca
