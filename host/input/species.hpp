// Several species are never pooled in silence.
#pragma once

#include <span>

#include "host/input/records.hpp"

namespace gpufish {

struct PooledSpecies {
  std::string warning;
  std::string keep;  // the value of --keep that chooses the commonest
};

// Empty if these captures are of one species, or of those that --keep names.
std::optional<PooledSpecies> pooled_species(const Records& records,
                                            std::span<const Capture> captures);

// For a file that is about to be refused, so that the next command can mend this too.
void tell_of_pooled_species(const TextFile& file, const Records& records);

}  // namespace gpufish
