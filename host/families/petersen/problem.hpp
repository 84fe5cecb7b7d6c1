// The Petersen estimator as the engine sees it.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/petersen/periods.hpp"

namespace gpufish::petersen {

Problem make_problem(std::vector<Strata> years, const Settings& settings);

}  // namespace gpufish::petersen
