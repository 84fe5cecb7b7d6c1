// The Cormack-Jolly-Seber model as the engine sees it.
#pragma once

#include "host/engine/problem.hpp"
#include "models/cjs/data.hpp"

namespace gpufish::cjs {

Problem make_problem(const Data& data, const Form& form);

}  // namespace gpufish::cjs
