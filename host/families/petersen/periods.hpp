// From a year's tallies to the periods that the estimator takes.
#pragma once

#include <string>

#include "host/families/petersen/tallies.hpp"

namespace gpufish::petersen {

// Robson and Regier's (1964) number of recaptures for an error under 25%, 95 times in 100.
double recapture_target(double marks);

// Empty if the year lacks a sample that the estimator needs. It refuses what cannot be estimated.
std::optional<Strata> stratify(const Experiment& experiment, const Settings& settings,
                               const std::string& file);

}  // namespace gpufish::petersen
