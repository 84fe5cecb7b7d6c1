// Where a search starts, and the curvature that it first assumes.
#pragma once

#include "host/engine/problem.hpp"
#include "models/robust/form.hpp"

namespace gpufish::robust {

// A trip's chance of capture starts in proportion to its share of the season's catch.
void start_from_catches(Predictor& capture, const Data& data);
// Each cell starts with the logit that it has at the starts of `known`, as nearly as it can.
void start_like(Predictor& own, const Predictor& known, const Data& data);

// For Problem::start_root, from the counts that bear on each parameter.
std::vector<double> rough_root(const Problem& problem, const Data& data, const Form& form);

}  // namespace gpufish::robust
