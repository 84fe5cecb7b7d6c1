// What a fitted LSMR says of growth, and of each year's tagged fish.
#pragma once

#include "host/families/lsmr/census.hpp"
#include "host/families/lsmr/problem.hpp"

namespace gpufish::lsmr {

// The size transitions and, if the fish are known one by one, their recaptures by year of tagging.
NamedTables predictions_at(const Counted& counted, const Settings& settings,
                           const std::string& freed, std::span<const double> parameters);

}  // namespace gpufish::lsmr
