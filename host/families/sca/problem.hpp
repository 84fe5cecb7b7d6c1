// The catch-at-age model as the engine sees it.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/projection.hpp"
#include "host/families/sca/controls.hpp"

namespace gpufish::sca {

// Both have been peeled. With `keeps_cv`, a simulated index keeps the real one's CV rather than its
// standard error.
Problem make_problem(const Data& data, const Controls& controls, bool keeps_cv,
                     const std::string& freed = {});

Projection make_projection(const Data& data, const Controls& controls, const ProjectionPlan& plan);

// From and to the order of the model's data.
Data with_values(Data data, std::span<const double> values);
std::vector<double> values_in(Data data);

}  // namespace gpufish::sca
