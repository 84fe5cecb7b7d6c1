// Years in which only fish within some limits of size were tagged, as under a fishery's rules.
#pragma once

#include "host/families/family.hpp"
#include "host/input/histories.hpp"
#include "models/integrated/data.hpp"

namespace gpufish::integrated {

void set_slots(const Histories& histories, Data& data, DataNotes& notes);

}  // namespace gpufish::integrated
