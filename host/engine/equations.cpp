#include "host/engine/equations.hpp"

#include <algorithm>
#include <map>

#include "host/engine/formulation.hpp"
#include "host/input/error.hpp"
#include "kernels/laplace/kernels.hpp"
#include "kernels/tape/kernels.hpp"
#include "models/tape/effects.hpp"
#include "models/tape/graph.hpp"
#include "models/tape/pattern.hpp"

namespace gpufish {
namespace {

// The fixed parameters, the parts of the objective, and the model's own figures.
std::vector<Figure> figures_of(const Statement& statement) {
  std::vector<Figure> figures;
  for (const Statement::Declared& x : statement.parameters) {
    if (!x.estimated && std::isfinite(x.start))
      figures.push_back({static_cast<const Quantity&>(x), x.start});
  }
  for (const Statement::Named& x : statement.parts)
    figures.push_back({x.quantity, x.value.value()});
  for (const Statement::Named& x : statement.figures)
    figures.push_back({x.quantity, x.value.value()});
  return figures;
}

// Pooled cells come after the others, in order. One in which nothing could be seen is left out.
std::vector<Statement::Observation> with_cells_pooled(const Statement& statement) {
  std::vector<Statement::Observation> rows;
  std::map<std::tuple<std::string, int, decltype(ObservationCell::within)>, Statement::Observation>
      pooled;
  for (const Statement::Observation& x : statement.observations) {
    if (!x.is_pooled) {
      rows.push_back(x);
    } else if (auto [cell, is_new] = pooled.try_emplace({x.series, x.year, x.within}, x); !is_new) {
      cell->second.observed += x.observed;
      cell->second.expected += x.expected;
      cell->second.variance += x.variance;
    }
  }
  for (const auto& [place, cell] : pooled) {
    if (!cell.variance.is_zero()) rows.push_back(cell);
  }
  return rows;
}

Table pearson_residuals(const Statement& statement) {
  std::vector<std::string> columns{"series", "year"};
  for (const Statement::Observation& x : statement.observations) {
    for (const auto& [name, value] : x.within) {
      if (std::ranges::count(columns, name) == 0) columns.push_back(name);
    }
  }
  const std::vector within(columns.begin() + 2, columns.end());
  columns.insert(columns.end(), {"observed", "predicted", "residual"});
  Table table(columns);
  for (const Statement::Observation& x : with_cells_pooled(statement)) {
    table.add(x.series).add(x.year);
    for (const std::string& name : within) {
      const auto found = std::ranges::find(x.within, name, &std::pair<std::string, double>::first);
      table.add(found == x.within.end() ? kMissing : found->second);
    }
    table.row(x.observed.value(), x.expected.value(),
              ((x.observed - x.expected) / sqrt(x.variance)).value());
  }
  return table;
}

void attach(Problem& problem, Equations equations, const Model::Settings& settings) {
  const auto shared =
      std::make_shared<const Formulation>(Formulation{std::move(equations), settings});
  problem.formulation = shared;
  problem.draws = [shared](Resample, std::span<const double> parameters) {
    return simulator_of(shared->equations, parameters, shared->settings);
  };
  problem.figures = [shared](std::span<const double> x) { return figures_of(shared->at(x)); };
  problem.residuals = [shared](std::span<const double> x) {
    return pearson_residuals(shared->at(x));
  };
}

}  // namespace

Problem problem_of(Equations equations, const Model::Settings& settings) {
  tape::Graph graph;
  Model recorded = Model::recording(graph, settings);
  equations(recorded);
  const Statement& statement = recorded.statement();
  const Vector effects = statement.effects();
  check_parameter_count(statement.estimated.size() - effects.size());
  if (statement.outputs.empty() && settings.standard_errors)
    throw ModelError("the model needs at least one output");

  Problem problem{.data = statement.data, .stiff = true, .count_series = statement.count_series};
  int place = 0;
  for (const Statement::Declared& x : statement.parameters) {
    if (!x.estimated) continue;
    const Parameter& own = x;
    if (x.random)
      problem.effects.push_back({own, place, tape::has_density(statement.estimated[place])});
    if (!x.random) problem.parameters.push_back(own);
    ++place;
  }
  for (const Statement::Named& x : statement.outputs) {
    problem.outputs.push_back(x.quantity);
    if (std::ranges::count(problem.headline, x.quantity.name) == 0)
      problem.headline.push_back(x.quantity.name);
  }

  for (const Effect& effect : problem.effects) {
    problem.outputs.push_back(static_cast<const Quantity&>(effect));
    problem.data.push_back(effect.start);
  }
  if (effects.empty()) {
    problem.separable = tape::separable_parameters(statement.objective() + statement.search_cost);
    problem.kernels = std::make_shared<tape::TapeKernels>(std::move(graph), statement);
  } else {
    problem.kernels = std::make_shared<laplace::LaplaceKernels>(graph, statement);
  }
  attach(problem, std::move(equations), settings);
  return problem;
}

void restate(Problem& problem, Equations equations) {
  Model model = Model::at({}, {});
  equations(model);
  if (model.statement().data.size() != problem.data.size())
    throw ModelError("restated equations must have the same data");
  problem.data = model.statement().data;
  attach(problem, std::move(equations), {});
}

Draws simulator_of(const Equations& equations, std::span<const double> parameters,
                   const Model::Settings& settings) {
  tape::Graph graph;
  Model model = Model::simulating(graph, parameters, settings);
  equations(model);
  const Statement& statement = model.statement();
  Vector data = statement.simulated;
  if ((graph.size() == 1 || !graph.effects.empty()) &&
      std::ranges::equal(data, statement.data, [](const Real& drawn, double real) {
        return drawn.is_constant() && (drawn.value() == real || std::isnan(real));
      }))
    throw InputError("this model simulates no data, so use --resample covariance");

  Draws draws;
  if (const Vector effects = statement.effects(); !effects.empty()) {
    std::vector<double> estimates;
    for (const Statement::Declared& x : statement.parameters) {
      if (!x.estimated) continue;
      const double value =
          parameters.empty() ? x.start : parameters[draws.truth.size() + estimates.size()];
      (x.random ? estimates : draws.truth).push_back(value);
    }
    data.insert(data.end(), effects.begin(), effects.end());
    if (!settings.holds_effects) data = tape::with_effects_drawn(data, effects, estimates);
  }
  draws.simulator = std::make_shared<const tape::Program>(
      tape::compile(graph, data, static_cast<int>(data.size())));
  return draws;
}

}  // namespace gpufish
