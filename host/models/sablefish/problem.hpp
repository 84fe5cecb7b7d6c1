// The sablefish model as the engine sees it.
#pragma once

#include "host/models/sablefish/setup.hpp"

namespace gpufish::sablefish {

Problem make_problem(const Data& data, const Settings& settings);

}  // namespace gpufish::sablefish
