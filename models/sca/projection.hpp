// The years after the last, with its M, selectivity and weights. Recruits can follow the curve
// only if the first age is above 0.
#pragma once

#include <array>

#include "models/sca/stock.hpp"

namespace gpufish::sca {

// AMAK's five scenarios fish at these multiples of the last year's F.
inline constexpr std::array kScenarios{1.0, 0.75, 0.5, 0.25, 0.0};

// The fisheries share its level of fishing as they did in the last year that had a catch.
at_age::Outlook<Real> outlook_of(const Data& data, const Controls& controls, const Parameters& par,
                                 const Stock& stock, const at_age::ProjectionPlan& plan);

// It reports those scenarios and then the plan's options, numbered from 1.
void project_future(Model& model, const Data& data, const Controls& controls, const Parameters& par,
                    const Stock& stock, const at_age::ProjectionPlan& plan);

}  // namespace gpufish::sca
