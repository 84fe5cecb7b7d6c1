// Where nobody has named a back end, a GPU is taken only where it should be faster, and only if it
// first agrees with the reference. The amount is the whole run's, so that every shard chooses
// alike.
#pragma once

#include "host/replicates/replicates.hpp"
#include "host/results/verdict.hpp"
#include "host/simulation/population.hpp"

namespace gpufish {

// Decides whether a card should take so many fits, with replicates of the plan's kind.
void vet_gpu(Machine& machine, Findings& findings, const Problem& problem,
             const ReplicatePlan& plan, double fits);
// Decides whether a card should simulate so many populations like this one.
void vet_gpu(Machine& machine, Findings& findings, const Population& population, double count);

}  // namespace gpufish
