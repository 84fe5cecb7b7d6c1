// The check `biology`: do the records' lengths and increments fit the growth in force?
#pragma once

#include <optional>

#include "host/families/asmr/ageing.hpp"
#include "host/families/asmr/tables.hpp"
#include "host/results/verdict.hpp"

namespace gpufish::asmr {

// `tables` have the best-guess ages.
std::optional<Doubt> growth_doubt(const Histories& histories, const Ageing& ageing,
                                  const Tables& tables);

}  // namespace gpufish::asmr
