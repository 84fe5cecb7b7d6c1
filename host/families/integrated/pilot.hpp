// Rough estimates, which set the model's ages and where its search starts.
#pragma once

#include "host/families/integrated/settings.hpp"
#include "host/input/histories.hpp"

namespace gpufish::integrated {

// For tables that have their rough growth. It adds the fish of known age too.
void complete_pilot(const Histories& histories, const Settings& settings, Data& data,
                    DataNotes& notes);

}  // namespace gpufish::integrated
