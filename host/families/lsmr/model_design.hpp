// LSMR's own equations as a simulator.
#pragma once

#include "host/simulation/design.hpp"

namespace gpufish::lsmr {

// From the control file's starting values, as in the original program, or from a fit.
std::unique_ptr<Design> read_model_design(Options& options, DesignContext& context);

}  // namespace gpufish::lsmr
