// From ages to lengths.
#pragma once

#include <optional>

#include "models/sca/parameters.hpp"

namespace gpufish::sca {

// The chance that a fish of each age lies in each length bin. Lengths at age are normal, about von
// Bertalanffy's curve. The end bins are not open, so an age's chances add up to less than 1.
Array<> length_chances(const Data& data, const std::array<Real, kGrowthValues>& growth);

class AgeLengthKey {
 public:
  AgeLengthKey(const Data& data, const std::array<Real, kGrowthValues>& growth);

  // The share in each bin, of fish at age to any scale.
  Vector shares(Reals at_age) const;
  const Array<>& by_bin() const { return by_bin_; }

 private:
  Array<> by_bin_;                       // and by age
  std::optional<ConstantMatrix> fixed_;  // the same, where growth is not estimated
};

}  // namespace gpufish::sca
