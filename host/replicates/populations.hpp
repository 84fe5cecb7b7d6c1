// `--resample population`: replicates that are whole simulated populations, whose truth is known.
//
// A simulated population's estimate is off its own truth by some factor, and the real estimate may
// be off by the same. So each replicate is the real estimate divided by that factor: the basic
// bootstrap, on the log scale (Davison and Hinkley 1997). Their median is corrected for bias, and
// their spread is that of the error about the true count, not about its expectation.
#pragma once

#include "host/replicates/replicates.hpp"

namespace gpufish {

class Populations final : public ReplicateKind {
 public:
  Populations()
      : ReplicateKind({.name = "population",
                       .needs_fish = true,
                       .corrects_the_fit = true,
                       .replaces_the_estimator = true}) {}

  void run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
           const Machine& machine, Replicates& result) const override;
  // Turns their errors into replicates of the estimate.
  void settle(Replicates& replicates, int total) const override;
};

}  // namespace gpufish
