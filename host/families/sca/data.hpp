// AMAK's data file.
#pragma once

#include <string>
#include <vector>

#include "host/input/files.hpp"
#include "models/sca/data.hpp"

namespace gpufish::sca {

Data read_data(const TextFile& file, std::vector<std::string>& warnings);
// Simulated effort and catch at age follow the last field, where readers pass over them.
std::string data_text(const Data& data);

}  // namespace gpufish::sca
