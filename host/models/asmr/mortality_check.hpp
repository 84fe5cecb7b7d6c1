// The check `mortality`: do the data reject a fixed M?
#pragma once

#include "host/models/asmr/ageing.hpp"
#include "host/models/asmr/problem.hpp"
#include "host/models/family.hpp"

namespace gpufish::asmr {

// `ageing` and `histories` are null for tables.
struct MortalityEvidence {
  Structure variant;
  Biology biology;
  Tables tables;
  std::shared_ptr<const Ageing> ageing;
  std::shared_ptr<const Histories> histories;
};

std::optional<Doubt> mortality_doubt(const MortalityEvidence& evidence, const Fit& base,
                                     const Machine& machine);

}  // namespace gpufish::asmr
