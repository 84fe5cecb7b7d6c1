// The Alaska Department of Fish and Game's age-structured model of Chatham Strait sablefish, with
// two sexes or one. docs/sablefish.md has the equations.
#pragma once

#include "models/at_age/outlook.hpp"
#include "models/sablefish/observations.hpp"

namespace gpufish::sablefish {

// It returns what `observe` does.
Vector equations(Model& model, const Data& data, const Settings& settings);

at_age::Outlook<Real> equations_and_outlook(Model& model, const Data& data,
                                            const Settings& settings,
                                            const at_age::ProjectionPlan& plan);

void projection_equations(Model& model, const Data& data, const Settings& settings,
                          const at_age::ProjectionPlan& plan);

}  // namespace gpufish::sablefish
