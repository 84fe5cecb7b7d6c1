// A row of an m-array: when the fish of one release were next seen, if ever.
#pragma once

#include "models/tape/model.hpp"

namespace gpufish {

// The multinomial loss of `counts`, less its constant. Fish in none of them make up the rest.
inline Real fates_loss(double released, Reals counts, Reals chances) {
  return Multinomial{released, {chances.begin(), chances.end()}, true}.loss(counts);
}

// Fish share their fates in clumps of `c_hat`, which multiplies the variance by as much.
inline void simulate_fates(Model& model, double released, Reals chances,
                           std::span<const Datum> counts, double c_hat = 1.0) {
  if (model.is_simulating())
    model.simulate(counts, {released, {chances.begin(), chances.end()}, true}, 1.0 / c_hat);
}

}  // namespace gpufish
