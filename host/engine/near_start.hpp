// Starting one problem where a similar one ended.
#pragma once

#include "host/engine/fit_batch.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

// Parameters are matched by their labels; the others keep their own starts. Nothing changes if the
// fit has no estimates.
void start_near(Problem& problem, const Problem& similar, const Fit& its_fit);

// Far from their optimum, random effects may have several modes. So a model starts at the fit of a
// form in which they are penalised parameters, which is quick. It is the same on every machine.
void start_from_penalised(Problem& problem, const Problem& penalised);

// A quick fit from such a start, without standard errors.
Fit fit_near(Problem& problem, const Problem& similar, const Fit& its_fit, const Machine& machine);

// No fit, but what refit_job needs of one: this start, and the root of the covariance that the
// Hessian there gives for these data, damped until there is one.
Fit curvature_near(const Problem& problem, const std::vector<double>& data, const Start& start,
                   const Machine& machine);

}  // namespace gpufish
