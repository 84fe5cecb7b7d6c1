// What the capture records hold, apart from any model.
#pragma once

#include <span>
#include <vector>

#include "host/input/records.hpp"
#include "host/output/folder.hpp"

namespace gpufish {

// sampling.csv and length_frequencies.csv. `fish` is how many the captures are numbered among.
std::vector<OutputFile> sampling_files(std::span<const Capture> captures, int fish);

}  // namespace gpufish
