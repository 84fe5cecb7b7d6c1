// Simulated captures, written as records.
#pragma once

#include <string>

#include "host/simulation/conditions.hpp"

namespace gpufish {

// Capture records as `fit` reads them. Fish too small to tag appear, without a tag, if `untagged`.
std::string records_of(const Harvest& harvest, const Conditions& conditions, int first_month,
                       bool untagged);

}  // namespace gpufish
