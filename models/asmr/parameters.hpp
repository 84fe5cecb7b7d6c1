// What ASMR estimates.
#pragma once

#include "models/asmr/structure.hpp"
#include "models/tape/model.hpp"

namespace gpufish::asmr {

struct Parameters {
  Real terminal_capture;  // ASMR-1
  Vector log_terminal;    // the others: by age, up to the terminal age
  // By epoch.
  Vector age50;
  Vector age50_scale;
  Real dispersion = kInfinity;
  Real mortality;  // of adults
};

Parameters declare_parameters(Model& model, const Structure& shape);

}  // namespace gpufish::asmr
