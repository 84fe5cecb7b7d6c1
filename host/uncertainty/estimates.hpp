// One estimate, standard error and 95% interval for each quantity. docs/intervals.md has the rules.
#pragma once

#include "host/replicates/replicates.hpp"

namespace gpufish {

struct Estimate {
  Quantity quantity;
  double estimate = kMissing;
  double se = kMissing;
  // Infinite where the data set no limit.
  double lower = kMissing;
  double upper = kMissing;
  // Of the replicates or draws.
  double mean = kMissing;
  double spread = kMissing;
  double median = kMissing;
  double bias_corrected = kMissing;
};

Estimate hessian_estimate(const Quantity& quantity, double value, double variance);
// The optimum with its Hessian standard error.
std::vector<Estimate> estimates_of(const Problem& problem, const Fit& fit);
// The same, followed by the problem's figures.
std::vector<Estimate> estimates_and_figures(const Problem& problem, const Fit& fit);

// It reads only the base fit's values, and its variances if it has any.
std::vector<Estimate> estimates_of(const Problem& problem, const Fit& base,
                                   const Replicates& replicates, Resample kind, int threads = 1);

// The median, standard deviation and central interval of a quantity's draws.
Estimate estimate_from_draws(const Quantity& quantity, std::span<const double> draws);
// Of each.
std::vector<Estimate> posterior_estimates(const Problem& problem,
                                          const std::vector<std::vector<double>>& draws);

}  // namespace gpufish
