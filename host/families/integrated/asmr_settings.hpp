// The biology that a fit found, in ASMR's terms.
#pragma once

#include "host/families/integrated/settings.hpp"
#include "host/input/histories.hpp"

namespace gpufish::integrated {

// The text of a settings file.
std::string asmr_settings(std::span<const double> parameters, const Data& data, const Form& form,
                          const TaggingRules& rules);

}  // namespace gpufish::integrated
