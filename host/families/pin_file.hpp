// Starting values from an ADMB .par or .pin file.
#pragma once

#include "host/engine/problem.hpp"
#include "host/families/par_file.hpp"

namespace gpufish {

// If comments such as "# log_terminal:" name some parameter, values go by those names. Otherwise
// there must be one for each parameter, in the order of a .par file. It returns warnings.
std::vector<std::string> set_starts(const ParFile& file, std::vector<Parameter>& parameters);
std::vector<std::string> set_starts(const TextFile& text, std::vector<Parameter>& parameters);

// Likewise, from the file of this name that an original program wrote.
std::vector<std::string> set_starts(const std::string& file, const OriginalStarts& starts,
                                    std::vector<Parameter>& parameters);

}  // namespace gpufish
