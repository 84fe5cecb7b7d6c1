// Reverse-mode differentiation. It adds the derivatives' steps to the same tape.
#pragma once

#include "models/tape/real.hpp"

namespace gpufish::tape {

// The slopes of y along each parameter. y may itself be a slope, of any order. It throws a
// ModelError where that would need the curvature of `gamma_shares` or `falling_root`.
Vector gradient(const Real& y, Reals parameters);

}  // namespace gpufish::tape
