// Replicates without refits: parameters drawn from a fit's normal approximation.
#pragma once

#include "host/replicates/replicates.hpp"

namespace gpufish {

class CovarianceDraws final : public ReplicateKind {
 public:
  CovarianceDraws() : ReplicateKind({.name = "covariance", .interval = IntervalRule::kQuantiles}) {}

  // A draw's `evaluations` counts its tries.
  void run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
           const Machine& machine, Replicates& result) const override;
  ReplicateSummary summary(const Replicates& replicates) const override;
};

}  // namespace gpufish
