// Simulated populations, run on a machine.
#pragma once

#include "host/engine/machine.hpp"
#include "kernels/simulator.hpp"

namespace gpufish {

// Its events are sorted by fish, and then by step.
Harvest simulate(const Population& population, bool keeps_events, const Machine& machine);

// Simulates each population. A GPU takes them together.
std::vector<Harvest> simulate(std::span<const Population> populations, bool keeps_events,
                              const Machine& machine);

// By step: the fish that are at least so long, to the nearest mm.
std::vector<int> count_at_least(double length, Population population, const Machine& machine);

// Whether a back end gives the reference's tables and captures, for the first fish of each cohort.
bool matches_reference(Population population, Backend backend);

}  // namespace gpufish
