// LSMR's ADMB control file, and the controls that serve where there is none.
#pragma once

#include "host/input/files.hpp"
#include "models/lsmr/controls.hpp"
#include "models/lsmr/tables.hpp"

namespace gpufish::lsmr {

Controls read_controls(const TextFile& file, int gears);
std::string controls_text(const Controls& controls);

// Wide bounds and weak priors, around starts that are read off the catch.
Controls default_controls(const Tables& tables, Growth growth);

}  // namespace gpufish::lsmr
