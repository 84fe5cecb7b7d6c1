#include "host/models/lsmr/problem.hpp"

namespace gpufish::lsmr {
namespace {

// In the order of Part.
constexpr std::array<std::string_view, kParts> kPartNames{
    "nll_C",   "nll_R",     "nll_M",    "pen_linf", "pen_init",
    "pen_rec", "pen_fmean", "pen_fdev", "prior",    "pen_sel"};

Table residuals_at(Point& point, const Tables& tables) {
  const Model& model = point.model;
  const std::array<std::string_view, 3> names{model.stepwise ? "unmarked" : "catch", "recaptures",
                                              "marks"};
  const std::vector<double> data = tables.data(model.stepwise);
  const std::vector<double> means = predictions(point);
  Table table({"series", "gear", "year", "step", "length_cm", "observed", "predicted", "residual"});
  for (int series = 0; series < model.series_count(); ++series) {
    for (int cell = 0; cell < model.cells(); ++cell) {
      const int gear = cell / model.classes / model.steps();
      const int step = cell / model.classes % model.steps();
      if (!model.sampled(gear, step)) continue;
      const int i = model.datum(series, cell);
      const double tau = point.all[model.tau[gear]];
      const double variance = model.as_published ? 1.0 + means[i] + square(means[i]) / tau
                                                 : tau * (means[i] + kSmallestMean);
      table.row(names[series], tables.gear_names[gear], tables.year_of(step),
                step % model.steps_per_year + 1, model.edge(cell % model.classes), data[i],
                means[i], (data[i] - means[i]) / std::sqrt(variance));
    }
  }
  return table;
}

}  // namespace

std::vector<double> predictions(Point& point) {
  const Model& model = point.model;
  const SerialTeam team;
  const Stock<SerialTeam, double> stock(team, model, point.all.data(), point.work());
  stock.project();
  std::vector<double> means(model.data_size());
  for (int cell = 0; cell < model.cells(); ++cell) {
    const int visit = cell / model.classes;
    for (int series = 0; series < model.series_count(); ++series) {
      means[model.datum(series, cell)] = stock.predicted(
          series, visit / model.steps(), visit % model.steps(), cell % model.classes);
    }
  }
  return means;
}

Problem make_problem(const std::shared_ptr<const Setup>& setup, const Tables& tables) {
  Problem problem = setup->problem();
  problem.data = tables.data(setup->model.stepwise);
  problem.many_optima = true;
  problem.headline = {"N150", "recruits", "Minf", "Linf", "kappa"};
  problem.draws = [setup](Resample, std::span<const double> parameters) {
    Point point(*setup, parameters);
    std::vector<double> truth = predictions(point);
    for (int k = 0; k < point.model.gears; ++k)
      truth.push_back(point.model.least_squares ? kSimulatedTau : point.all[point.model.tau[k]]);
    return draws_from_model(truth);
  };
  problem.residuals = [setup, tables](std::span<const double> parameters) {
    Point point(*setup, parameters);
    return residuals_at(point, tables);
  };
  problem.figures = [setup, data = problem.data](std::span<const double> parameters) {
    Point point(*setup, parameters);
    std::vector<Figure> figures = point.figures(data, kPartNames);
    figures.push_back({{"pen_centre"}, point.reported_centring_cost()});
    return figures;
  };
  return problem;
}

}  // namespace gpufish::lsmr
