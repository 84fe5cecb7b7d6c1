// From a model's equations to a problem that the engine can fit.
#pragma once

#include "host/engine/problem.hpp"
#include "models/tape/model.hpp"

namespace gpufish {

// It has parametric replicates, figures and residuals as the equations state them. Every output is
// in the headline.
Problem problem_of(Equations equations, const Model::Settings& settings = {});

// For equations that differ from those recorded only in the values of their data.
void restate(Problem& problem, Equations equations);

// Replicates of the data, where these parameters are the truth.
Draws simulator_of(const Equations& equations, std::span<const double> parameters,
                   const Model::Settings& settings = {});

}  // namespace gpufish
