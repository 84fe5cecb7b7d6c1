// The simulator that any model has: its own equations, with a fit to the user's data as the truth.
#pragma once

#include "host/families/family.hpp"

namespace gpufish {

// Trial n has the data of parametric replicate n.
std::unique_ptr<Design> read_fitted_design(Options& options, DesignContext& context);

// For any design whose truth is a fit: its --simulator and --start, and a fit that cannot serve.
void read_start_from_fit(Options& options);
[[noreturn]] void refuse_truth(Status status);

// One replicate's data, drawn on the machine's back end.
std::vector<double> draw_data(const Problem& problem, Draws draws, std::uint64_t seed,
                              std::uint32_t replicate, const Machine& machine);

}  // namespace gpufish
