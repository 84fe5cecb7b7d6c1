// Whether lengths are in the unit in which they were read.
#pragma once

#include "host/input/records.hpp"

namespace gpufish {

// Of the tagged fish, to a whole mm.
class LengthQuantiles {
 public:
  explicit LengthQuantiles(const Records& records);

  // NaN if no fish was measured.
  double at(double share) const;

 private:
  std::vector<int> up_to_;  // how many, by mm
};

// For records whose unit nobody has stated. True if another is likely.
bool doubt_the_unit(const TextFile& file, const Records& records);

// Warns if most records are too small to count.
void doubt_min_length(const TextFile& file, const Records& records, double min_length);

// Years, or many single rows, whose lengths are far from the rest.
void doubt_mixed_units(const TextFile& file, const Records& records);

}  // namespace gpufish
