#include "host/models/sca/problem.hpp"

#include <algorithm>

#include "host/maths/statistics.hpp"

namespace gpufish::sca {
namespace {

// Of each fleet's log residuals; zero for a fishery, and with fewer than four observations.
std::vector<double> lag_correlations(const Data& real, const Data& expected) {
  std::vector<double> correlations(real.fleets.size());
  for (int i = real.fisheries; i < real.fleet_count(); ++i) {
    std::vector<double> earlier;
    auto predicted = expected.fleets[i].observations.begin();
    for (const Observation& each : real.fleets[i].observations)
      earlier.push_back(std::log(each.value / predicted++->value));
    if (earlier.size() < 4) continue;
    const std::vector<double> later(earlier.begin() + 1, earlier.end());
    earlier.pop_back();
    const double spread = std::sqrt(variance_of(earlier) * variance_of(later));
    correlations[i] =
        std::clamp(covariance_of(earlier, later) / positive_or_one(spread), -1.0, 1.0);
  }
  return correlations;
}

Table residuals_of(const Model& model, const Data& real, const Data& expected) {
  Table table({"series", "fleet", "year", "age", "observed", "predicted", "residual"});
  for (int i = 0; i < model.fleets; ++i) {
    const Fleet& fleet = real.fleets[i];
    const double offset = value_offset(model, i);
    for (std::size_t j = 0; j < fleet.observations.size(); ++j) {
      const Observation& each = fleet.observations[j];
      const double predicted = expected.fleets[i].observations[j].value;
      table.row(i < model.fisheries ? "catch" : "index", fleet.name, each.year, kMissing,
                each.value, predicted,
                std::log((each.value + offset) / (predicted + offset)) /
                    std::sqrt(log_variance(each.cv)));
    }
    for (std::size_t j = 0; j < fleet.compositions.size(); ++j) {
      const Composition& each = fleet.compositions[j];
      const double scale = model.reading(i).inverse_sum(each.shares.data());
      for (int a = 0; a < model.ages; ++a) {
        const double observed = each.shares[a] * scale;
        const double predicted = expected.fleets[i].compositions[j].shares[a];
        table.row(i < model.fisheries ? "age_fishery" : "age_index", fleet.name, each.year,
                  real.first_age + a, observed, predicted,
                  at_age::pearson_residual(observed, predicted, each.sample_size));
      }
    }
  }
  return table;
}

}  // namespace

std::vector<double> expected_data(Point& point, const std::vector<double>& real, bool to_draw) {
  const Model& model = point.model;
  const Work<double>& work = point.work();
  const SerialTeam team;
  const Stock<SerialTeam, double> stock(team, model, point.all.data(), work);
  stock.project();
  std::vector<double> values = real;
  for (int v = 0; v < model.visits(); ++v) {
    const int fleet = model.visit_index(v, kFleet);
    const int y = model.visit_index(v, kYear);
    const int datum = model.visit_index(v, kValue);
    if (datum >= 0) values[datum] = stock.catchability(v) * stock.seen_biomass(v);
    const at_age::AgeReading reading = model.reading(fleet);
    const double* seen = work.seen + v * model.ages;
    const int first = model.visit_index(v, kComposition);
    const bool exact = to_draw && fleet < model.fisheries;
    for (int a = 0; a < model.ages && first >= 0; ++a)
      values[first + a] = exact ? seen[a] : reading.read_as(a, seen) / reading.total(seen);
    if (fleet >= model.fisheries) continue;
    double exploitable = 0.0;
    for (int a = 0; a < model.ages; ++a)
      exploitable += model.weights(fleet, y)[a] * seen[a] / work.reach[v * model.ages + a];
    values[model.effort[fleet * model.years + y]] = real[datum] / positive_or_one(exploitable);
  }
  return values;
}

Problem make_problem(const std::shared_ptr<const Setup>& setup, const Data& data, bool keeps_cv) {
  Problem problem = setup->problem();
  problem.data = flattened(setup->model, data);
  problem.headline = {"ssb", "recruits", "F", "depletion", "MSY", "Fmsy", "Bmsy", "F40"};
  const auto real = std::make_shared<const Data>(data);
  const auto expected = [setup, real](std::span<const double> parameters, bool to_draw) {
    Point point(*setup, parameters);
    return with_values(point.model, *real,
                       expected_data(point, flattened(point.model, *real), to_draw));
  };
  problem.draws = [=](Resample, std::span<const double> parameters) {
    const Data means = expected(parameters, true);
    std::vector<double> truth = flattened(setup->model, means);
    std::ranges::copy(flattened(setup->model, *real), std::back_inserter(truth));
    std::ranges::copy(lag_correlations(*real, means), std::back_inserter(truth));
    truth.push_back(keeps_cv ? 1.0 : 0.0);
    return draws_from_model(truth);
  };
  problem.residuals = [=](std::span<const double> parameters) {
    return residuals_of(setup->model, *real, expected(parameters, false));
  };
  problem.figures = [=](std::span<const double> parameters) {
    std::vector<Figure> figures =
        Point(*setup, parameters).figures(flattened(setup->model, *real), kPartNames);
    // The log f of a year without a catch.
    std::erase_if(figures, [](const Figure& figure) { return figure.value == -kInfinity; });
    const std::vector<double> correlations = lag_correlations(*real, expected(parameters, false));
    for (int i = 0; i < real->indices(); ++i)
      figures.push_back(
          {{"lag1_correlation", std::to_string(i + 1)}, correlations[real->fisheries + i]});
    return figures;
  };
  return problem;
}

}  // namespace gpufish::sca
