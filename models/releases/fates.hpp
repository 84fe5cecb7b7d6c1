// A row of an m-array: when the fish of one release were next seen, if ever.
#pragma once

#include <algorithm>

#include "models/tape/model.hpp"

namespace gpufish {

// The multinomial loss of `counts`, less its constant. Fish in none of them make up the rest.
inline Real fates_loss(double released, Reals counts, Reals chances) {
  Vector terms{x_log_y(released - sum(counts), 1.0 - sum(chances))};
  for (std::size_t j = 0; j < counts.size(); ++j) terms.push_back(x_log_y(counts[j], chances[j]));
  return -sum(terms);
}

// Fish share their fates in clumps of `c_hat`, which multiplies the variance by as much.
inline void simulate_fates(Model& model, double released, Reals chances,
                           std::span<const Datum> counts, double c_hat = 1.0) {
  if (!model.is_simulating()) return;
  Stream stream = model.stream(counts[0].place);
  const double clumps = std::max(1.0, std::round(released / c_hat));
  Real left = clumps;
  Real chance_left = 1.0;
  for (std::size_t j = 0; j < counts.size(); ++j) {
    const Real drawn = stream.binomial(left, smaller(chances[j] / chance_left, 1.0));
    model.simulate(counts[j], drawn * (released / clumps));
    left -= drawn;
    chance_left -= chances[j];
  }
}

}  // namespace gpufish
