// LSMR as the engine sees it.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/lsmr/controls.hpp"
#include "host/input/size_transitions.hpp"
#include "models/lsmr/equations.hpp"

namespace gpufish::lsmr {

Problem make_problem(const Tables& tables, const Settings& settings, const std::string& freed = {});

}  // namespace gpufish::lsmr
