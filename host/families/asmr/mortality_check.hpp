// The check `mortality`: do the data reject a fixed M?
#pragma once

#include "host/families/asmr/ageing.hpp"
#include "host/families/asmr/problem.hpp"
#include "host/families/family.hpp"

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
