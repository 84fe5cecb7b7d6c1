// The catch limit that the agency sets without a fitted model: from the latest mark-recapture
// estimate and fishery ages, through one year of survival.
#pragma once

#include "host/families/family.hpp"

namespace gpufish::sablefish {

std::vector<Figure> status_quo(Options& options, InputFiles& inputs, DataNotes& notes);

}  // namespace gpufish::sablefish
