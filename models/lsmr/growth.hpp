// Growth between length classes in one step: matrices that are given, or gamma increments around a
// von Bertalanffy mean.
#pragma once

#include "models/lsmr/parameters.hpp"

namespace gpufish::lsmr {

class Transitions {
 public:
  Transitions(const Tables& tables, const Settings& settings, const Parameters& par);

  // Where these fish are after a step of that year, which counts from 0.
  Vector grow(int year, Reals fish) const;

 private:
  // By year; the last holds for later ones.
  std::vector<ConstantMatrix> given_;
  std::vector<LowerTriangularMatrix> estimated_;
  int first_given_ = 0;  // the place among those of the first year
};

}  // namespace gpufish::lsmr
