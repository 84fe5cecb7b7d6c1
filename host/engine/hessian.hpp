// Exact Hessians, and what they say about a fit.
#pragma once

#include <span>
#include <vector>

#include "host/engine/fit.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

// The Hessian of each fit at its parameters, on the data in its slot: n by n, one after another.
std::vector<double> hessians(Batch& batch, const Problem& problem, std::span<const int> slots,
                             std::span<const Fit> fits);

// Finds log counts that have run off, and sets the covariance of the parameters that remain free.
// A converged fit that is no unique minimum loses that status.
void judge_curvature(const Problem& problem, std::span<const double> hessian, Fit& fit);
// The same but for the covariance, from the Hessian's diagonal and the parameters' variances.
// False, with the status as it was, unless it is a unique minimum at which nothing is undetermined.
bool judge_plain_minimum(const Problem& problem, std::span<const double> curvatures,
                         std::span<const double> variances, Fit& fit);

// A preconditioner for a search that stands at `fit`: the Cholesky factor of its Hessian, made
// positive definite as in Levenberg's method. Empty if the Hessian is not finite.
std::vector<double> damped_factor(const Problem& problem, std::span<const double> hessian,
                                  const Fit& fit);

// From the Cholesky factor of a Hessian, the root of its inverse, as a Fit has it.
void invert_lower(std::span<const double> factor, std::ptrdiff_t n, std::span<double> root);

// With random effects, and without whole Hessians: marks the sds that have run to 0.
void judge_limits(Batch& batch, const Problem& problem, std::span<const int> slots,
                  std::span<Fit> fits);

}  // namespace gpufish
