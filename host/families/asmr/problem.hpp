// Joins ASMR's equations, settings and tables into a problem for the engine.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/asmr/biology.hpp"
#include "host/families/asmr/tables.hpp"

namespace gpufish::asmr {

// The variant, likelihood and prior. The rest is left for `complete_model`.
Structure read_variant(Options& options);

Structure complete_model(const Structure& variant, const Biology& biology, const Tables& tables);

Drawer parametric_draws(const Structure& shape, const std::vector<double>& data);

// Its draws are parametric only.
Problem make_problem(const Structure& variant, const Biology& biology, const Tables& tables);

}  // namespace gpufish::asmr
