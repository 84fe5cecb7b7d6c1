#include "host/families/lsmr/problem.hpp"

#include "host/engine/equations.hpp"

namespace gpufish::lsmr {
namespace {

Table residuals_of(const Tables& tables, const Settings& settings, const Fitted& fitted) {
  const std::array<std::string_view, 3> names{settings.stepwise ? "unmarked" : "catch",
                                              "recaptures", "marks"};
  const std::vector<double> data = tables.data(settings.stepwise);
  const int classes = tables.classes.count;
  Table table({"series", "gear", "year", "step", "length_cm", "observed", "predicted", "residual"});
  for (int series = 0; series < series_count(settings.stepwise); ++series) {
    for (int cell = 0; cell < std::ssize(tables.counts); ++cell) {
      const int gear = cell / classes / tables.steps();
      const int step = cell / classes % tables.steps();
      if (!tables.sampled(gear, step)) continue;
      const int i = datum_of(series, cell, settings.stepwise);
      const double mean = fitted.stock.expected[i].value();
      const double tau = fitted.par.tau[gear].value();
      const double variance =
          settings.as_published ? 1.0 + mean + mean * mean / tau : tau * (mean + kSmallestMean);
      table.row(names[series], tables.gear_names[gear], tables.year_of(step),
                step % tables.steps_per_year + 1, tables.classes.edge(cell % classes), data[i],
                mean, (data[i] - mean) / std::sqrt(variance));
    }
  }
  return table;
}

}  // namespace

Problem make_problem(const Tables& tables, const Settings& settings, const std::string& freed) {
  const auto given = std::make_shared<const std::pair<Tables, Settings>>(tables, settings);
  const auto whole = [given](Model& model) {
    return equations(model, given->first, given->second);
  };
  Problem problem = problem_of(whole, {freed});
  problem.many_optima = true;
  problem.headline = {"N150", "recruits", "Minf", "Linf", "kappa"};
  problem.residuals = [=](std::span<const double> parameters) {
    Model model = Model::at(parameters, {freed});
    return residuals_of(given->first, given->second, whole(model));
  };
  return problem;
}

}  // namespace gpufish::lsmr
