// The time-stratified binomial Petersen estimator. Each year is an experiment of its own, with one
// unknown: the fish present on the day of its first period. docs/petersen.md has the equations.
#pragma once

#include "models/petersen/data.hpp"
#include "models/tape/model.hpp"

namespace gpufish::petersen {

// It returns the share of marked fish in each period of each year. With `bootstraps`, recaptures
// are simulated from the observed shares instead.
std::vector<Vector> equations(Model& model, const std::vector<Strata>& years,
                              const Settings& settings, bool bootstraps = false);

}  // namespace gpufish::petersen
