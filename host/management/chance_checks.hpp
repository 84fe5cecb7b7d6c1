// Whether the chances that a decision table states would be met, on stocks whose truth is known.
#pragma once

#include "host/assess/advice.hpp"
#include "host/management/evaluation.hpp"

namespace gpufish {

// For a table whose draws lie about the fit, and so suppose that the fit is unbiased.
std::optional<Doubt> chance_doubt(const Assessing& real, const ProjectionPlan& plan,
                                  const Advice& advice);

}  // namespace gpufish
