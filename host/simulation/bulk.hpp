// Most fish are never caught, and until it is caught one fish of a cohort is as good as another. So
// their deaths and first captures can be drawn as counts, and only the caught simulated one by one.
// The distribution of every tally is the same. But a fish has no identity before its first capture,
// so the draws differ from those of the whole simulation.
#pragma once

#include "kernels/simulator.hpp"

namespace gpufish {

// Sets the world's `survivorship` and `arrival_stature`, after which `simulate` counts in bulk.
// The world must be by age, with a steady hazard, and with capture that does not depend on length
// or on the fish. Its cohorts begin at age 0, untagged.
void allow_bulk(WorldStore& world);

// The fish that will be caught. The others, and these before their first capture, are added to the
// tallies of the living. A population that cannot be counted in bulk is returned as it is.
Population first_captures(Population population, std::vector<std::int32_t>& tallies);

// The binomial's quantile. Similar populations so get similar counts from the same draws.
int binomial_quantile(int trials, double chance, double probability);

}  // namespace gpufish
