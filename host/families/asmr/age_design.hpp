// The age-structured simulator, whose estimator is ASMR.
#pragma once

#include "host/simulation/design.hpp"

namespace gpufish::asmr {

std::unique_ptr<FishDesign> read_age_design(Options& options, DesignContext& context);

}  // namespace gpufish::asmr
