// `--resample population`: replicates that are whole simulated populations, whose truth is known.
//
// A simulated population's estimate is off its own truth by some factor, and the real estimate may
// be off by the same. So each replicate is the real estimate divided by that factor: the basic
// bootstrap, on the log scale (Davison and Hinkley 1997). Their median is corrected for bias, and
// their spread is that of the error about the true count, not about its expectation.
#pragma once

#include "host/engine/replicates.hpp"

namespace gpufish {

// Fills `result`, which has its sizes already.
void run_populations(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                     const Machine& machine, Replicates& result);
// Turns their errors into replicates of the estimate. `total` is the count of all parts.
void settle_populations(Replicates& replicates, int total);

}  // namespace gpufish
