// The agency's control file.
#pragma once

#include "host/input/files.hpp"
#include "models/sablefish/controls.hpp"

namespace gpufish::sablefish {

Controls read_controls(const TextFile& file);

}  // namespace gpufish::sablefish
