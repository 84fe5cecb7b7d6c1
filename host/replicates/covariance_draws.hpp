// Replicates without refits: parameters drawn from a fit's normal approximation.
#pragma once

#include "host/replicates/replicates.hpp"

namespace gpufish {

void draw_about(const Fit& fit, RandomStream stream, std::span<double> point);
// It puts back the parameters that draws do not change. False if another is out of bounds.
bool settle_draw(const Problem& problem, const Fit& fit, std::span<double> point);

class CovarianceDraws final : public ReplicateKind {
 public:
  CovarianceDraws() : ReplicateKind({.name = "covariance", .interval = IntervalRule::kQuantiles}) {}

  // A draw's `evaluations` counts its tries.
  void run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
           const Machine& machine, Replicates& result) const override;
  ReplicateSummary summary(const Replicates& replicates) const override;
};

}  // namespace gpufish
