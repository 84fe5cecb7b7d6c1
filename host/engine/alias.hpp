// Builds the rows of the keys that models/resample/fish.hpp draws from.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace gpufish {

// Appends 2^bits entries. Of the 2^32 random words, each age gets its share to within one word.
void append_alias_row(std::span<const double> weights, int bits, std::vector<std::uint32_t>& key);

}  // namespace gpufish
