// Simulate, tabulate, fit: a block of a design's trials, with no files in between.
#pragma once

#include "host/replicates/replicates.hpp"
#include "host/simulation/design.hpp"

namespace gpufish {

// One output of one trial. The estimate is NaN if the fit did not converge.
struct TrialResult {
  double truth = kMissing;
  double unchanged = kMissing;
  double estimate = kMissing;
  double lower = kMissing;
  double upper = kMissing;
  double converged = 0.0;  // 1 or 0
};

// The outputs that are scored: the problem's headline.
std::vector<std::size_t> scored_outputs(const Problem& problem);

// [trial][scored output], for `count` trials from `first`. Each has `refits.count` replicates.
std::vector<TrialResult> run_trials(const Design& design, const Problem& problem,
                                    const ReplicatePlan& refits, int first, int count,
                                    const Machine& machine);

}  // namespace gpufish
