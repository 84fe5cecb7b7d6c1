// Draws a model's random effects from the normal densities that its objective gives them, so that
// its author writes no simulator for them.
#pragma once

#include "models/tape/real.hpp"

namespace gpufish::tape {

// Whether a normal density has named this effect, alone or as the last effect in a sum.
bool has_density(const Real& effect);

// The results, with each effect drawn from its density, or else held at its estimate. Equations may
// use an effect before they give its density, so the steps are put in a new order.
Vector with_effects_drawn(Reals results, Reals effects, std::span<const double> estimates);

}  // namespace gpufish::tape
