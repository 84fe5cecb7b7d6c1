// How the errors of all of a fit's quantities go together. Its Hessian must be positive definite.
#pragma once

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

// [quantity][quantity], and NaN for those without a standard error.
std::vector<double> quantity_correlations(const Problem& problem, const Fit& fit,
                                          const Machine& machine);

// Over the parameters that are free.
double hessian_log_determinant(const Fit& fit);

}  // namespace gpufish
