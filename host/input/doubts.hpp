// Capture records that can be used, but look wrong.
#pragma once

#include "host/input/records.hpp"

namespace gpufish {

// Duplicates and fish that shrink implausibly, by line.
std::vector<LeftOut> doubtful_rows(const Records& records);

// Empty unless the lengths look like centimetres or inches.
std::string doubt_about_unit(const Records& records);

}  // namespace gpufish
