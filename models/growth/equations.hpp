// Von Bertalanffy growth from tag recaptures, as one curve (Fabens 1965) or with a penalised
// deviation for each year (Martell, after Hillary 2011). Lengths are in mm. docs/growth.md has the
// equations.
#pragma once

#include "models/growth/data.hpp"
#include "models/tape/model.hpp"

namespace gpufish::growth {

// In the order of the parameters `mu`, which come first, and of the outputs.
enum Trait { kLinf, kRate, kScatter, kTraits };

struct Expected {
  Real growth;  // mm a year
  Real variance;
};

// The data are each record's growth, and then how many copies of it a replicate has.
std::vector<Expected> equations(Model& model, const Increments& increments,
                                const Settings& settings);

}  // namespace gpufish::growth
