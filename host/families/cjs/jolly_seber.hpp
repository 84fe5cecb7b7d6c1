// The classic Jolly-Seber estimates of abundance, with Seber's (1982) adjustments for small
// samples.
#pragma once

#include "host/families/cjs/animals.hpp"
#include "models/cjs/data.hpp"

namespace gpufish::cjs {

// A year has none without recaptures both in it and of its releases. Groups are pooled.
std::vector<Year> jolly_seber(const Animals& animals);

}  // namespace gpufish::cjs
