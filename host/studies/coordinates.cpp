#include "host/studies/coordinates.hpp"

#include <algorithm>
#include <cmath>

#include "host/input/error.hpp"

namespace gpufish {

Coordinates::Coordinates(const Problem& problem, const Fit& base)
    : problem_(problem), mode_(base.parameters) {
  std::ranges::copy_if(problem.cohorts, std::back_inserter(cohorts_), [&](const auto& cohort) {
    return base.states[cohort.deviation] == ParameterState::kFree;
  });
  std::vector<double> lower;
  std::vector<double> upper;
  for (int i = 0; i < std::ssize(mode_); ++i) {
    if (has_run_off(base.states[i])) continue;
    moving_.push_back(i);
    const bool is_paired = std::ranges::count(cohorts_, i, &CohortParameters::deviation) > 0;
    lower.push_back(is_paired ? -kInfinity : problem.parameters[i].lowest);
    upper.push_back(is_paired ? kInfinity : problem.parameters[i].highest);
  }
  if (moving_.empty()) throw InputError("no parameter has a proper posterior to sample");
  lower_ = Eigen::VectorXd::Map(lower.data(), size());
  upper_ = Eigen::VectorXd::Map(upper.data(), size());

  std::vector<std::span<const CohortParameters>> runs{cohorts_};
  for (std::size_t next = 0; next < runs.size(); ++next) {
    const auto run = runs[next];
    if (run.size() < 2) continue;
    const std::size_t half = run.size() / 2;
    pairs_.push_back({run[0].deviation, run[half].deviation});
    runs.insert(runs.end(), {run.first(half), run.subspan(half)});
  }
}

bool Coordinates::allows(std::span<const double> parameters) const {
  return std::ranges::all_of(cohorts_, [&](const CohortParameters& cohort) {
    const Parameter& own = problem_.parameters[cohort.deviation];
    return parameters[cohort.deviation] >= own.lowest &&
           parameters[cohort.deviation] <= own.highest;
  });
}

Eigen::VectorXd Coordinates::of(std::vector<double> parameters) const {
  for (const CohortParameters& cohort : cohorts_)
    parameters[cohort.deviation] += parameters[cohort.level];
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
    parameters[pair->ratio] -= parameters[pair->sum];
    parameters[pair->sum] += std::log1p(std::exp(parameters[pair->ratio]));
  }
  return Eigen::VectorXd::Map(parameters.data(), std::ssize(parameters))(moving_);
}

void Coordinates::place(const Eigen::VectorXd& point, std::span<double> parameters,
                        std::span<double> shares) const {
  std::ranges::copy(mode_, parameters.begin());
  for (Eigen::Index i = 0; i < size(); ++i) parameters[moving_[i]] = point[i];
  for (const Pair& pair : pairs_) {
    shares[pair.ratio] = 1.0 / (1.0 + std::exp(parameters[pair.ratio]));  // of the older
    parameters[pair.sum] += std::log(shares[pair.ratio]);
    parameters[pair.ratio] += parameters[pair.sum];
  }
  for (const CohortParameters& cohort : cohorts_)
    parameters[cohort.deviation] -= parameters[cohort.level];
}

void Coordinates::pull_back(std::span<const double> shares, std::span<double> gradient,
                            Eigen::VectorXd& result) const {
  for (const CohortParameters& cohort : cohorts_)
    gradient[cohort.level] -= gradient[cohort.deviation];
  for (auto pair = pairs_.rbegin(); pair != pairs_.rend(); ++pair) {
    gradient[pair->sum] += gradient[pair->ratio];
    gradient[pair->ratio] -= (1.0 - shares[pair->ratio]) * gradient[pair->sum];
  }
  result.resize(size());
  for (Eigen::Index i = 0; i < size(); ++i) result[i] = gradient[moving_[i]];
}

}  // namespace gpufish
