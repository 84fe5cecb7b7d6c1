// The record of one fit.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "models/core/number.hpp"

namespace gpufish {

enum class Status {
  kNotRun,
  kConverged,
  kBoundary,  // converged, with some group of fish, or some variance, estimated as none
  kUnbounded,
  kHessianSingular,
  kNotMinimum,
  kStalled,
  kOutOfEvaluations,
  kNotFinite,
};

// As written in the output files.
std::string_view status_name(Status status);
std::string_view status_meaning(Status status);
// It throws if nothing has that name.
Status status_named(std::string_view name);
inline bool succeeded(Status status) {
  return status == Status::kConverged || status == Status::kBoundary;
}
// Some failures still have the estimates that the data do determine.
inline bool has_estimates(Status status) {
  return succeeded(status) || status == Status::kUnbounded || status == Status::kHessianSingular;
}

// The gradient is small, whatever the Hessian says.
inline bool is_stationary(Status status) {
  return has_estimates(status) || status == Status::kNotMinimum;
}

enum class ParameterState {
  kFree,
  kOnBound,
  kNoFish,        // a log count whose optimum is minus infinity
  kUndetermined,  // a log count on which the data set no upper limit
  kOnRidge,       // it can move, with earlier parameters, and leave the objective as it is
  kAtLimit,       // beside random effects: the log of a value whose optimum is 0, such as an sd
};

inline bool has_run_off(ParameterState state) {
  return state == ParameterState::kNoFish || state == ParameterState::kUndetermined;
}

struct FitSummary {
  Status status = Status::kNotRun;
  double objective = kMissing;
  double max_gradient = kMissing;
  int evaluations = 0;
};

struct Fit : FitSummary {
  std::vector<double> parameters;  // where the search ended
  std::vector<double> gradient;
  std::vector<ParameterState> states;
  // By quantity: the parameters, then the outputs. NaN where there is no estimate.
  std::vector<double> values;
  std::vector<double> variances;
  // Row k is a direction in the parameters; the covariance is the sum of their outer products.
  // Empty unless the fit is a minimum.
  std::vector<double> covariance_root;
  // Row k is the direction of parameter k's ridge. Empty if there is no ridge.
  std::vector<double> ridges;
  std::vector<double> effects;  // at their optimum, if the model has random ones
  std::vector<double> truths;   // by output, if the data were drawn with effects of their own

  bool positive_definite() const { return !covariance_root.empty() && ridges.empty(); }
};

// A row for each fit, as a batch takes them.
std::vector<double> stacked_parameters(std::span<const Fit> fits);

// n by n, and zero for parameters that are not free. Empty if there is no covariance.
std::vector<double> covariance_of(const Fit& fit);

}  // namespace gpufish
