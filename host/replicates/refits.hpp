// Replicates whose data a back end draws, and which are then fitted as the real data were.
#pragma once

#include "host/replicates/replicates.hpp"

namespace gpufish {

class Refits final : public ReplicateKind {
 public:
  Refits(Resample resample, const Traits& own) : ReplicateKind(own), resample_(resample) {}

  void run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
           const Machine& machine, Replicates& result) const override;
  std::optional<Draws> draws(const Problem& problem,
                             std::span<const double> parameters) const override {
    return problem.draws(resample_, parameters);
  }

 private:
  Resample resample_;
};

}  // namespace gpufish
