// Records whose dates stand apart from all the others, as a mistyped year does.
#pragma once

#include "host/input/records.hpp"

namespace gpufish {

// Moves them to those that are left out, unless --first-year or --last-year reaches them.
void leave_out_strays(const TextFile& file, Records& records);

}  // namespace gpufish
