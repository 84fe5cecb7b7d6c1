// What a fit to counts is measured against.
#pragma once

#include "models/tape/functions.hpp"

namespace gpufish {

// The lowest loss that any chances could give these counts. Trials in none of them are the rest.
inline Real saturated_loss(const Real& trials, Reals counts) {
  const Real rest = trials - sum(counts);
  Real loss = x_log_y(trials, trials) - x_log_y(rest, rest);
  for (const Real& count : counts) loss -= x_log_y(count, count);
  return loss;
}

// It is missing if the sample is too small for so many parameters.
inline Real aicc(const Real& loss, double parameters, double sample_size) {
  const double spare = sample_size - parameters - 1.0;
  return spare > 0.0 ? 2.0 * loss + 2.0 * parameters * sample_size / spare : kMissing;
}

}  // namespace gpufish
