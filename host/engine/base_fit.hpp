// A single fit, taken as far as arithmetic allows, with standard errors.
#pragma once

#include "host/engine/fit_batch.hpp"

namespace gpufish {

// `job` supplies the start, and other data if any.
Fit fit_once(const Problem& problem, const Machine& machine, FitJob job);

inline Fit fit_once(const Problem& problem, const Machine& machine) {
  return fit_once(problem, machine, cold_job(problem));
}

}  // namespace gpufish
