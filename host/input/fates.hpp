// Whether a fish went back alive, in the words and codes that programmes use.
#pragma once

#include <string_view>

namespace gpufish {

enum class Fate { kReleased, kRemoved, kUnknown };

// The column's `title` settles yes and no, as under "Dead".
Fate fate_of(std::string_view code, std::string_view title);

}  // namespace gpufish
