// The Cormack-Jolly-Seber model: survival and capture, given first capture. docs/cjs.md has the
// equations.
#pragma once

#include "models/cjs/data.hpp"
#include "models/tape/model.hpp"

namespace gpufish::cjs {

void equations(Model& model, const Data& data, const Form& form);

}  // namespace gpufish::cjs
