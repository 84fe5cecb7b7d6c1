// Simulated fish, in the form of the user's own file.
#pragma once

#include "host/families/robust/river.hpp"

namespace gpufish::robust {

// `study` gives the trips, and the names of the covariates.
std::string records_text(const River::Sample& sample, const Study& study, const Data& data);
std::string mark_text(const River::Sample& sample, const Study& study, const Data& data);

}  // namespace gpufish::robust
