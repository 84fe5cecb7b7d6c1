// Reference points, from the fishing pattern of the last year.
#pragma once

#include "models/sca/stock.hpp"

namespace gpufish::sca {

void report_references(Model& model, const Data& data, const Controls& controls,
                       const Stock& stock);

// Spawning biomass two years after the last, with this rate of fishing on every age in both.
Real next_ssb(const Stock& stock, const Real& rate);

}  // namespace gpufish::sca
