// Reverse-mode differentiation. It adds the derivatives' steps to the same tape.
#pragma once

#include "models/tape/real.hpp"

namespace gpufish::tape {

// The slopes of y along each parameter.
Vector gradient(const Real& y, Reals parameters);

}  // namespace gpufish::tape
