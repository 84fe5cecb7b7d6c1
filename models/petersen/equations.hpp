// The time-stratified binomial Petersen estimator. Each year is an experiment of its own, with one
// unknown: the fish present on the day of its first period. docs/petersen.md has the equations.
#pragma once

#include "models/petersen/data.hpp"
#include "models/tape/model.hpp"

namespace gpufish::petersen {

// With `bootstraps`, recaptures are simulated from the observed shares of marked fish.
void equations(Model& model, const std::vector<Strata>& years, const Settings& settings,
               bool bootstraps = false);

}  // namespace gpufish::petersen
