// Fish that die at capture, or are taken away, count as marks or recaptures, and then leave the
// marked fish: K[t+1,a+1] = s[a] (K[t,a] + m[t,a] - d[t,a]).
#pragma once

#include <span>

#include "models/asmr/structure.hpp"
#include "models/tape/functions.hpp"

namespace gpufish::asmr {

// Some marked fish of one cohort, counted as the recruits that they came from.
struct MarkedFish {
  // K is an expectation, which by chance can be less than the marked fish that are then removed.
  // This share of the marks always stays.
  static constexpr double kLeastAtLarge = 0.01;

  Real marked;
  Real removed;

  Real lost() const {
    return removed.is_zero() ? 0.0 : smaller(removed, (1.0 - kLeastAtLarge) * marked);
  }
  Real at_large() const { return marked - lost(); }
};

// By cell, the share of the catch that was removed. Each leans a little on its year's share, which
// so serves where nothing was caught.
std::vector<double> shares_removed(const Grid& grid, std::span<const double> data);

}  // namespace gpufish::asmr
