// The simulator that any model has: its own equations, with a fit to the user's data as the truth.
#pragma once

#include "host/models/family.hpp"

namespace gpufish {

// Trial n has the data of parametric replicate n. `write` turns them into a data file.
std::unique_ptr<ModelDesign> fitted_design(
    Problem problem, std::function<std::string(const std::vector<double>&)> write,
    DesignContext& context);

// One replicate's data, drawn on the machine's back end.
std::vector<double> draw_data(const Problem& problem, Draws draws, std::uint64_t seed,
                              std::uint32_t replicate, const Machine& machine);

}  // namespace gpufish
