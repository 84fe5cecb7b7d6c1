// Selectivity at age in blocks of years, and the penalties that keep it smooth.
#pragma once

#include "models/sca/parameters.hpp"

namespace gpufish::sca {

// For each fleet, by year and age.
std::vector<Array<>> selectivities(Model& model, const Data& data, const Controls& controls,
                                   const Parameters& par);

}  // namespace gpufish::sca
