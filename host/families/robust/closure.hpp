// Whether a season's fish are the same from its first trip to its last.
#pragma once

#include "host/families/robust/study.hpp"

namespace gpufish::robust {

// Each season is cut at its longest gap. If it is closed, a trip catches a fish that was seen on
// the far side of the gap as readily as one that was seen on its own side. This is a standard
// normal for the excess of the latter; NaN if no season has three trips.
double openness_z(const Study& study);

}  // namespace gpufish::robust
