// Mortality from tagged fish alone.
//
// Tagged fish of one likely age share a year's chance of capture, whenever they were tagged. So the
// fish tagged longer ago should come back less often only by their further mortality. That gives a
// Poisson regression with a level for each year and age. It leaves the unmarked fish out, whose
// ages can put ASMR's own estimate of M out by a quarter.
#pragma once

#include "host/families/asmr/ageing.hpp"

namespace gpufish::asmr {

struct ApparentMortality {
  double ratio = kMissing;  // to the mortality in force; lost tags count as deaths
  double se = kMissing;     // allowing for fish that come back many times
};

ApparentMortality apparent_mortality(const Histories& histories, const Ageing& ageing);

}  // namespace gpufish::asmr
