// Fits again with smaller sample sizes, until no set of compositions has residuals that are too
// wide.
#pragma once

#include "host/families/family.hpp"
#include "host/families/sablefish/problem.hpp"

namespace gpufish::sablefish {

// `problem` is that of `data`.
BaseFit fit_reweighted(Data data, const Settings& settings, Problem problem,
                       const std::function<Fit(Problem&)>& fit);

}  // namespace gpufish::sablefish
