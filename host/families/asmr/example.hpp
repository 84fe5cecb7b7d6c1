// The built-in example: capture records of a simulated population about the size of the chub's.
#pragma once

#include "host/input/files.hpp"

namespace gpufish::asmr {

const TextFile& example_records();

}  // namespace gpufish::asmr
