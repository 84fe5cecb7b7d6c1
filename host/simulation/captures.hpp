// Simulated captures, written as records.
#pragma once

#include <string>

#include "host/simulation/population.hpp"

namespace gpufish {

// Capture records as `fit` reads them. Fish too small to tag appear, without a tag, if `untagged`.
std::string records_of(const Harvest& harvest, int first_year, int first_month, int steps_per_year,
                       bool untagged);

}  // namespace gpufish
