// Which second derivatives of an objective can differ from 0, as its graph shows. The answer holds
// for all values of the parameters and the data, since both arms of each select count.
#pragma once

#include "models/tape/real.hpp"

namespace gpufish::tape {

// The number of leading parameters that have no second derivatives with each other.
int separable_parameters(const Real& objective);

}  // namespace gpufish::tape
