// The agency's data file, with two sexes or one.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "host/input/files.hpp"
#include "models/sablefish/data.hpp"

namespace gpufish::sablefish {

// The file does not say how many sexes it has, but only one layout can fit it. Faults are told as
// for the `likely` number.
Data read_data(const TextFile& file, int likely = 2);
std::string data_text(const Data& data);

// The rows of N in the estimates.csv of --model petersen.
std::vector<Observation> read_abundances(const TextFile& file);

}  // namespace gpufish::sablefish
