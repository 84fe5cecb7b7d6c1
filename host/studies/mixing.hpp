// Whether Markov chains have mixed: rank-normalised split R-hat and effective sample sizes, as
// defined by Vehtari and others (2021).
#pragma once

#include <span>

#include "models/core/number.hpp"

namespace gpufish {

// The limit of Vehtari and others (2021).
inline constexpr double kMixedRhat = 1.01;

// NaN for draws that are constant, not finite or too few.
struct Mixing {
  double rhat = kMissing;
  double ess_bulk = kMissing;
  double ess_tail = kMissing;
};

// The chains are of equal length, one after another.
Mixing mixing_of(std::span<const double> draws, int chains);

}  // namespace gpufish
