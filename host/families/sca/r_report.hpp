// The report that AMAK's R scripts read.
#pragma once

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/families/sca/controls.hpp"
#include "host/output/folder.hpp"

namespace gpufish::sca {

// For_R.rep, or amak.rep for the long layout. `freed` is the fit's.
OutputFile r_report(const Data& data, const Controls& controls, const std::string& freed,
                    const Fit& fit, const Machine& machine);

}  // namespace gpufish::sca
