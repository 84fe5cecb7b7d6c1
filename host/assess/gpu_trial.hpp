// A GPU on trial is checked against the reference, and gives way to the CPU if they disagree.
#pragma once

#include "host/replicates/replicates.hpp"
#include "host/results/verdict.hpp"
#include "host/simulation/population.hpp"

namespace gpufish {

void vet_gpu(Machine& machine, Findings& findings, const Problem& problem,
             const ReplicatePlan& plan);
void vet_gpu(Machine& machine, Findings& findings, const Population& population);

}  // namespace gpufish
