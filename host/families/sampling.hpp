// What the capture records hold, apart from any model.
#pragma once

#include <span>
#include <vector>

#include "host/input/records.hpp"
#include "host/output/folder.hpp"

namespace gpufish {

// Empty where it is not known.
using GearOf = std::function<std::string(const Capture&)>;

// From the file's column of gears, if it has one.
GearOf gears_in(const TextFile& file);

// sampling.csv, length_frequencies.csv and, given two gears or more, sampling_by_gear.csv. `fish`
// is how many the captures are numbered among.
std::vector<OutputFile> sampling_files(std::span<const Capture> captures, int fish,
                                       const GearOf& gear_of);

}  // namespace gpufish
