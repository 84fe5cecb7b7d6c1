// AMAK's control file.
#pragma once

#include "host/families/sca/data.hpp"
#include "models/sca/controls.hpp"

namespace gpufish::sca {

// Refuses, by name, the options of AMAK that the model lacks.
Controls read_controls(const TextFile& file, const Data& data);

}  // namespace gpufish::sca
