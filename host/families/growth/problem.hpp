// The growth model as the engine sees it.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/growth/increments.hpp"
#include "host/input/size_transitions.hpp"

namespace gpufish::growth {

Problem make_problem(const Increments& increments, const Settings& settings);

// `values` are a posterior's draws, by quantity. A year that the data skip has no deviations.
SizeTransitions posterior_transitions(const std::vector<int>& years, const Settings& settings,
                                      std::uint64_t seed,
                                      const std::vector<std::vector<double>>& values);

}  // namespace gpufish::growth
