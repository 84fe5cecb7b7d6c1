// Outputs that a fit did not have. A `wider` problem has the fitted one's parameters, followed by
// standard normal ones that the data say nothing of, such as future recruits.
#pragma once

#include "host/uncertainty/estimates.hpp"

namespace gpufish {

// With the further parameters at 0. The standard errors include their variance.
std::vector<Estimate> wider_estimates(const Problem& wider, const Fit& fit, const Machine& machine);

// By output and draw. `parameters` are by parameter and draw, and the further ones are drawn here.
std::vector<std::vector<double>> wider_draws(const Problem& wider,
                                             const std::vector<std::vector<double>>& parameters,
                                             std::uint64_t seed, const Machine& machine);

}  // namespace gpufish
