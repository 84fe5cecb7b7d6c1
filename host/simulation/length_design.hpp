// The length-structured simulator: von Bertalanffy growth from a gamma length at recruitment.
#pragma once

#include "host/simulation/design.hpp"

namespace gpufish {

std::unique_ptr<Design> read_length_design(Options& options);

}  // namespace gpufish
