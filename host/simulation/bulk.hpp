// Counts the fish that are never caught in bulk, as models/ibm/bulk.hpp describes.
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

// Most fish of the early cohorts would die before the sampling even if they were the largest
// possible. They are drawn as a count, and left out unless the population counts every step.
void set_apart_the_doomed(Population& population);

// For any number of trials.
int binomial_quantile(int trials, double chance, double probability);

}  // namespace gpufish
