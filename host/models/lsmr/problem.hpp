// LSMR as the engine sees it.
#pragma once

#include "host/models/lsmr/setup.hpp"

namespace gpufish::lsmr {

// Of the original program's simulator.
inline constexpr double kSimulatedTau = 2.0;

Problem make_problem(const std::shared_ptr<const Setup>& setup, const Tables& tables);

// Each datum's mean.
std::vector<double> predictions(Point& point);

}  // namespace gpufish::lsmr
