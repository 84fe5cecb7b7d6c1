// One estimate, standard error and 95% interval for each quantity.
#pragma once

#include "host/engine/replicates.hpp"

namespace gpufish {

struct Estimate {
  Quantity quantity;
  double estimate = kMissing;
  double se = kMissing;
  double lower = kMissing;
  double upper = kMissing;
  double mean = kMissing;
  double spread = kMissing;
};

// The optimum with its Hessian standard error.
std::vector<Estimate> estimates_of(const Problem& problem, const Fit& fit);
// The same, followed by the problem's figures.
std::vector<Estimate> estimates_and_figures(const Problem& problem, const Fit& fit);

// The median, with the replicates' standard deviation as its standard error; or, where they carry
// variances of their own, Rubin's total, sqrt(W + (1 + 1/n) B).
std::vector<Estimate> estimates_of(const Problem& problem, const Replicates& replicates,
                                   int threads = 1);

// The median, standard deviation and central interval of each quantity's draws.
std::vector<Estimate> posterior_estimates(const Problem& problem,
                                          const std::vector<std::vector<double>>& draws);

}  // namespace gpufish
