// AMAK's control file.
#pragma once

#include "host/families/sca/data.hpp"
#include "models/sca/controls.hpp"

namespace gpufish::sca {

// In the layout of the data's edition.
Controls read_controls(const TextFile& file, const Data& data, std::vector<std::string>& warnings);

}  // namespace gpufish::sca
