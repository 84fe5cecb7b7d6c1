// Statistical catch-at-age, in the form of Ianelli's AMAK. docs/sca.md has the equations.
#pragma once

#include "models/sca/observations.hpp"

namespace gpufish::sca {

struct Fitted {
  Parameters par;
  Stock stock;
  std::vector<FleetFit> fleets;
};

// The data and the controls have been peeled.
Fitted equations(Model& model, const Data& data, const Controls& controls);

// Draws observation error alone. `correlations` are those of each fleet's errors from one value to
// the next. With `keeps_cv`, an index keeps the real one's CV rather than its standard error.
void simulate(Model& model, const Data& data, const Controls& controls, const Fitted& fitted,
              std::span<const double> correlations, bool keeps_cv);

}  // namespace gpufish::sca
