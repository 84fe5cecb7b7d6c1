// Starting values from an ADMB .par or .pin file.
#pragma once

#include "host/engine/problem.hpp"
#include "host/input/files.hpp"

namespace gpufish {

// If comments such as "# log_terminal:" name some parameter, values go by those names. Otherwise
// there must be one for each parameter, in the order of a .par file. It returns warnings.
std::vector<std::string> set_starts(const TextFile& file, std::vector<Parameter>& parameters);

}  // namespace gpufish
