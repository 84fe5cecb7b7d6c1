// AMAK's own .par file.
#pragma once

#include <optional>

#include "host/families/par_file.hpp"
#include "models/tape/model.hpp"

namespace gpufish::sca {

// Empty unless the file has AMAK's names. `declared` are all the model's parameters.
std::optional<OriginalStarts> amak_starts(const ParFile& file,
                                          std::span<const Statement::Declared> declared);

}  // namespace gpufish::sca
