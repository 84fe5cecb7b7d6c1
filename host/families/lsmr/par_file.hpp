// The .par file of the original LSMR program.
#pragma once

#include <optional>

#include "host/families/par_file.hpp"
#include "models/tape/model.hpp"

namespace gpufish::lsmr {

// Empty for a file in gpufit's own form. `declared` are all the model's parameters.
std::optional<OriginalStarts> lsmr_starts(const ParFile& file,
                                          std::span<const Statement::Declared> declared);

}  // namespace gpufish::lsmr
