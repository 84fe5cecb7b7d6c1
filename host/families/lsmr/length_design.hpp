// The individual-based length simulator, as a source of LSMR's data.
#pragma once

#include "host/simulation/design.hpp"

namespace gpufish::lsmr {

std::unique_ptr<Design> read_length_design(Options& options, DesignContext& context);

}  // namespace gpufish::lsmr
