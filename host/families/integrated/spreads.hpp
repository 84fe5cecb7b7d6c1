// The sds of the integrated model's yearly deviations, by the Laplace approximation.
#pragma once

#include <map>

#include "host/families/family.hpp"

namespace gpufish::integrated {

// `sds` are those that the fit used, by the name of their deviations. It returns the likeliest
// ones, or the same if the fit has no covariance.
//
// Every deviation touches nearly every datum, so the whole model's third derivatives are too many
// to tape. The likelihood is taken as quadratic about the fit instead, with the other parameters
// integrated out too, and that small model's deviations are random effects.
std::map<std::string, double> likeliest_sds(const BaseFit& base, std::map<std::string, double> sds);

}  // namespace gpufish::integrated
