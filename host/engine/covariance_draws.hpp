// Replicates without refits: parameters drawn from a fit's normal approximation.
#pragma once

#include "host/engine/replicates.hpp"

namespace gpufish {

// A draw outside the bounds is made again, and a replicate's `evaluations` are its tries.
void run_covariance_draws(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                          const Machine& machine, Replicates& result);

}  // namespace gpufish
