// Simulated studies of the population that a fit describes, fish by fish.
#pragma once

#include "host/families/robust/setup.hpp"

namespace gpufish::robust {

// Its truth is the best form's fit. --trips gives each season that many trips, which repeat the
// real ones in turn.
std::unique_ptr<Design> read_robust_design(Options& options, DesignContext& context);

}  // namespace gpufish::robust
