// From histories to the counts that the model takes.
#pragma once

#include "host/families/cjs/sizes.hpp"
#include "models/cjs/data.hpp"

namespace gpufish::cjs {

// Without `growth`, there is one size class. It leaves out the covariates.
Data m_array_of(const Animals& animals, const GrowthCurve* growth,
                std::optional<double> adult_length, bool fish_differ);

}  // namespace gpufish::cjs
