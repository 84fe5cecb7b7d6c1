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
  kBoundary,  // converged, with some group of fish estimated as none
  kUnbounded,
  kHessianNotPositive,
  kStalled,
  kOutOfEvaluations,
  kNotFinite,
};

// As written in the output files.
std::string_view status_name(Status status);
std::string_view status_meaning(Status status);
inline bool succeeded(Status status) {
  return status == Status::kConverged || status == Status::kBoundary;
}
// An unbounded fit still has the estimates that the data do determine.
inline bool has_estimates(Status status) {
  return succeeded(status) || status == Status::kUnbounded;
}

enum class Standing {
  kFree,
  kOnBound,
  kNoFish,        // a log count whose optimum is minus infinity
  kUndetermined,  // a log count on which the data set no upper limit
};

struct FitSummary {
  Status status = Status::kNotRun;
  double objective = kMissing;
  double max_gradient = kMissing;
  int evaluations = 0;
};

struct Fit : FitSummary {
  std::vector<double> parameters;  // where the search ended
  std::vector<double> gradient;
  std::vector<Standing> standing;
  // By quantity: the parameters, then the outputs. NaN where there is no estimate.
  std::vector<double> values;
  std::vector<double> variances;
  // Row k is a direction in the parameters; the covariance is the sum of their outer products.
  // Empty unless the Hessian of the free parameters is positive definite.
  std::vector<double> covariance_root;
};

// A row for each fit, as a batch takes them.
std::vector<double> stacked_parameters(std::span<const Fit> fits);

// n by n, and zero for parameters that are not free. Empty if there is no covariance.
std::vector<double> covariance_of(const Fit& fit);

}  // namespace gpufish
