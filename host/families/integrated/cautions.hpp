// What may be wrong with a fit of the integrated model.
#pragma once

#include "host/families/integrated/settings.hpp"
#include "host/input/histories.hpp"

namespace gpufish::integrated {

// Its doubts and warnings, its checks of the fit, and the fish that are known to be alive.
void add_cautions(const Histories& histories, const Data& data, const Form& form,
                  const Settings& settings, DataNotes& notes);

}  // namespace gpufish::integrated
