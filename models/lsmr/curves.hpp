// The curves over length: the sizes of recruits, which add up to 1, and each gear's selectivity,
// which has a mean of 1.
#pragma once

#include "models/lsmr/parameters.hpp"

namespace gpufish::lsmr {

Vector recruit_sizes(const LengthClasses& classes, const Settings& settings, const Parameters& par);

// `nodes` are the parameters of one period's curve.
Vector selectivity_curve(const LengthClasses& classes, const Settings& settings,
                         const GearControl& gear, const Vector& nodes);

// On bends, on a fall with length, and on size; only for curves through nodes that never change.
Real selectivity_penalty(const GearControl& gear, const Vector& selectivity, int years);

}  // namespace gpufish::lsmr
