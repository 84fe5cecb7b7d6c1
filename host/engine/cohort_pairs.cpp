#include "host/engine/cohort_pairs.hpp"

#include <algorithm>
#include <cmath>

#include "host/engine/formulation.hpp"
#include "kernels/tape/kernels.hpp"
#include "models/tape/graph.hpp"

namespace gpufish {

CohortPairs::CohortPairs(const Problem& problem, const Fit& base) : problem_(problem) {
  std::ranges::copy_if(problem.cohorts, std::back_inserter(cohorts_), [&](const auto& cohort) {
    return base.states[cohort.deviation] == ParameterState::kFree;
  });
  std::vector<std::span<const CohortParameters>> runs{cohorts_};
  for (std::size_t next = 0; next < runs.size(); ++next) {
    const auto run = runs[next];
    if (run.size() < 2) continue;
    const std::size_t half = run.size() / 2;
    pairs_.push_back({run[0].deviation, run[half].deviation});
    runs.insert(runs.end(), {run.first(half), run.subspan(half)});
  }
}

std::vector<Parameter> CohortPairs::parameters() const {
  std::vector<Parameter> all = problem_.parameters;
  for (const CohortParameters& cohort : cohorts_) {
    all[cohort.deviation].lowest = -kInfinity;
    all[cohort.deviation].highest = kInfinity;
  }
  return all;
}

bool CohortPairs::allows(std::span<const double> unpaired) const {
  return std::ranges::all_of(cohorts_, [&](const CohortParameters& cohort) {
    const Parameter& own = problem_.parameters[cohort.deviation];
    return unpaired[cohort.deviation] >= own.lowest && unpaired[cohort.deviation] <= own.highest;
  });
}

std::vector<double> CohortPairs::paired(std::vector<double> parameters) const {
  for (const CohortParameters& cohort : cohorts_)
    parameters[cohort.deviation] += parameters[cohort.level];
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
    parameters[pair->ratio] -= parameters[pair->sum];
    parameters[pair->sum] += std::log1p(std::exp(parameters[pair->ratio]));
  }
  return parameters;
}

std::vector<double> CohortPairs::paired_change(const std::vector<double>& parameters,
                                               std::span<const double> change) const {
  constexpr double kNudge = 1e-4;
  if (empty()) return {change.begin(), change.end()};
  std::vector<double> near = parameters;
  for (std::size_t i = 0; i < near.size(); ++i) near[i] += kNudge * change[i];
  near = paired(near);
  const std::vector<double> from = paired(parameters);
  for (std::size_t i = 0; i < near.size(); ++i) near[i] = (near[i] - from[i]) / kNudge;
  return near;
}

template <class Number>
void CohortPairs::unpair_numbers(std::span<Number> values, std::span<Number> shares) const {
  for (const Pair& pair : pairs_) {
    shares[pair.ratio] = 1.0 / (1.0 + exp(values[pair.ratio]));  // of the older
    values[pair.sum] += log(shares[pair.ratio]);
    values[pair.ratio] += values[pair.sum];
  }
  for (const CohortParameters& cohort : cohorts_) values[cohort.deviation] -= values[cohort.level];
}

void CohortPairs::unpair(std::span<double> values, std::span<double> shares) const {
  unpair_numbers(values, shares);
}

void CohortPairs::pair_gradient(std::span<const double> shares, std::span<double> gradient) const {
  for (const CohortParameters& cohort : cohorts_)
    gradient[cohort.level] -= gradient[cohort.deviation];
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
    gradient[pair->sum] += gradient[pair->ratio];
    gradient[pair->ratio] -= (1.0 - shares[pair->ratio]) * gradient[pair->sum];
  }
}

Problem CohortPairs::paired_problem() const {
  Problem problem = problem_;
  problem.parameters = parameters();
  problem.cohorts.clear();
  problem.separable = 0;
  problem.start_root.clear();
  tape::Graph graph;
  Model model = Model::recording(graph, problem.formulation->settings);
  Vector values;
  for (const Parameter& parameter : problem.parameters)
    values.push_back(model.parameter(parameter));
  Vector shares(values.size());
  unpair_numbers<Real>(values, shares);
  model.substitute(values);
  problem.formulation->equations(model);
  problem.kernels = std::make_shared<tape::TapeKernels>(std::move(graph), model.statement());
  return problem;
}

Fit CohortPairs::paired_fit(Fit fit) const {
  const std::size_t n = fit.parameters.size();
  for (std::size_t first = 0; first < fit.covariance_root.size(); first += n) {
    const auto row = std::span(fit.covariance_root).subspan(first, n);
    std::ranges::copy(paired_change(fit.parameters, row), row.begin());
  }
  fit.parameters = paired(fit.parameters);
  return fit;
}

}  // namespace gpufish
