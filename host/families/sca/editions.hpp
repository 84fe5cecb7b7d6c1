// Whether the choice among AMAK's editions matters.
#pragma once

#include "host/families/family.hpp"
#include "host/families/sca/controls.hpp"

namespace gpufish::sca {

// The editions, other than the data's, that could have read these files.
std::vector<Edition> rival_editions(const Data& data, const Controls& controls);

// What a .par file says of the edition.
struct ParEvidence {
  std::optional<double> objective;  // as its first line gives it
  std::vector<Edition> editions;    // those that have that objective at its parameters
};
// The data and the controls have been peeled.
ParEvidence editions_of(const TextFile& par, const Data& data, const Controls& controls);

// Refits under each of them. The data and the controls have been peeled.
std::optional<Doubt> edition_doubt(const Data& data, const Controls& controls,
                                   const std::vector<Edition>& rivals, const BaseFit& base,
                                   const Machine& machine);

}  // namespace gpufish::sca
