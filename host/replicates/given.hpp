// Refits to the data sets that came with an imported model.
#pragma once

#include "host/replicates/replicates.hpp"

namespace gpufish {

// Each keeps its own estimates, standard errors and truth.
class GivenSets final : public ReplicateKind {
 public:
  GivenSets() : ReplicateKind({.name = "given"}) {}

  void run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
           const Machine& machine, Replicates& result) const override;
};

// The estimate; or minus infinity for a value that fell without end, as the log of an sd of 0 does.
double estimate_or_limit(const Replicates& replicates, std::size_t quantity, std::size_t replicate);

// Nothing says which of an imported model's outputs must be positive. Those that always are count
// as such here, and so have their errors in ratio.
Problem with_signs_seen(Problem problem, const Replicates& replicates, const Fit& base);

// Replicates with truths of their own, as if the base fit had been the truth of them all. A
// quantity whose truth is unknown has no values.
Replicates carried_to_base(const Problem& problem, const Replicates& replicates, const Fit& base);

}  // namespace gpufish
