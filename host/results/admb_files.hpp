// A fit in the forms that ADMB writes, for scripts that were made to read those.
#pragma once

#include "host/uncertainty/estimates.hpp"

namespace gpufish {

std::string par_text(const Problem& problem, const Fit& fit);
// These two need a positive definite Hessian.
std::string std_text(const Problem& problem, const Fit& fit);
std::string cor_text(const Problem& problem, const Fit& fit, const Machine& machine);
std::string rep_text(const Fit& fit, const std::vector<Estimate>& estimates);

}  // namespace gpufish
