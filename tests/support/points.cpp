#include "tests/support/points.hpp"

#include <random>

#include "host/engine/agreement.hpp"
#include "host/families/selection.hpp"
#include "tests/support/cases.hpp"

namespace gpufish::test {
namespace {

// Of the objective and its gradient.
std::vector<double> slopes_along(const Problem& problem, Operation operation,
                                 const std::vector<double>& point,
                                 const std::vector<double>& direction) {
  constexpr double kStep = 2e-4;
  std::vector<double> slopes(1 + point.size());
  for (const auto& [steps, weight] : {std::pair{-2, 1}, {-1, -8}, {1, 8}, {2, -1}}) {
    std::vector<double> moved = point;
    for (std::size_t i = 0; i < point.size(); ++i) moved[i] += steps * kStep * direction[i];
    const std::vector<double> results = evaluate(problem, operation, moved);
    for (std::size_t i = 0; i < slopes.size(); ++i) slopes[i] += weight * results[i] / (12 * kStep);
  }
  return slopes;
}

}  // namespace

Problem load_problem(const std::string& settings, const Row& files) {
  Options options = options_from(settings);
  for (const auto& [name, path] : files) options.add({{name}, {path}});
  InputFiles inputs;
  DataNotes notes;
  return load_assessment(options, inputs)->problem({}, notes);
}

std::vector<double> evaluate(const Problem& problem, Operation operation,
                             const std::vector<double>& inputs) {
  const auto batch = problem.kernels->make_batch({}, {});
  batch->set_data(0, problem.data);
  std::vector<double> results(problem.kernels->sizes().results(operation));
  batch->run(operation, std::vector{0}, inputs, results);
  return results;
}

Values values_of(const std::vector<Row>& rows, const std::string& name) {
  Values values;
  for (const Row& row : rows) {
    if (!row.at(name).empty())
      values[Quantity{row.at("quantity"), row.at("index")}.label()] = number(row.at(name));
  }
  return values;
}

std::vector<double> point_of(const Problem& problem, const Values& given) {
  std::vector<double> point;
  for (const Parameter& parameter : problem.parameters) {
    const auto found = given.find(parameter.label());
    point.push_back(found == given.end() ? parameter.start : found->second);
  }
  return point;
}

Values values_at(const Problem& problem, const std::vector<double>& point) {
  Values values{{"objective", evaluate(problem, Operation::kObjective, point)[0]}};
  const std::vector<double> outputs = evaluate(problem, Operation::kReport, point);
  for (std::size_t i = 0; i < point.size(); ++i) values[problem.parameters[i].label()] = point[i];
  for (std::size_t i = 0; i < outputs.size(); ++i) values[problem.outputs[i].label()] = outputs[i];
  if (!problem.figures) return values;
  for (const Figure& figure : problem.figures(point))
    values[figure.quantity.label()] = figure.value;
  return values;
}

std::vector<double> scattered_point(const Problem& problem, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<double> point;
  for (const Parameter& x : problem.parameters) {
    const double room = std::min({x.scale, x.start - x.lowest, x.highest - x.start});
    point.push_back(x.start + room * std::uniform_real_distribution(-0.9, 0.9)(random));
  }
  return point;
}

void expect_exact_derivatives(const Problem& problem, const std::vector<double>& point) {
  const std::vector<double> reported = evaluate(problem, Operation::kObjective, point);
  const std::vector<double> searched = evaluate(problem, Operation::kSearch, point);
  const double noise = 1e-10 * std::abs(reported[0]) + 1e-8;
  std::vector<double> all;
  for (std::size_t k = 0; k < point.size(); ++k) {
    const double scale = problem.parameters[k].scale;
    std::vector<double> direction(point.size());
    direction[k] = scale;
    const double slope = slopes_along(problem, Operation::kSearch, point, direction)[0];
    EXPECT_NEAR(searched[1 + k] * scale, slope, noise + 1e-7 * std::abs(slope))
        << problem.parameters[k].label();
    all.push_back(scale * std::sin(static_cast<double>(k + 1)));
  }
  std::vector<double> inputs = point;
  inputs.insert(inputs.end(), all.begin(), all.end());
  const std::vector<double> bends = slopes_along(problem, Operation::kSearch, point, all);
  EXPECT_LT(
      relative_error(evaluate(problem, Operation::kCurvature, inputs), std::span(bends).subspan(1)),
      1e-6);
}

}  // namespace gpufish::test
