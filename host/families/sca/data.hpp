// AMAK's data file.
#pragma once

#include <string>
#include <vector>

#include "host/input/files.hpp"
#include "models/sca/data.hpp"

namespace gpufish::sca {

// `as_published` takes a month past the end of the year, as AMAK does.
Data read_data(const TextFile& file, std::vector<std::string>& warnings, bool as_published = false);
// Simulated effort and catch at age follow the last field, where readers pass over them.
std::string data_text(const Data& data);

}  // namespace gpufish::sca
