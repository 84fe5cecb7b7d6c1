// A number of fish that is uncertain even where the parameters are known.
#pragma once

#include <algorithm>

#include "models/tape/model.hpp"

namespace gpufish {

struct Total {
  Real fish;
  Real variance;

  Real with_error(const Real& error) const { return fish * exp(error * sqrt(variance) / fish); }
  // A lucky catch also raises the estimate of p, as far as that rests on these fish, and the two
  // errors cancel. Their covariance is about `share` of the variance.
  void allow_for_share_in_p(double share) { variance *= std::max(0.0, 1.0 - 2.0 * share); }
};

// The luck of a year's catch, in standard deviations. It is 0 at the optimum and changes no
// estimate, but it carries a total's own variance into every kind of interval.
inline Real catch_error(Model& model, const std::string& year) {
  const Real error = model.parameter({{"catch_error", year, false}, 0.0, 1.0});
  const Datum mean = model.datum(0.0);
  model.loss() += 0.5 * square(error - mean);
  if (model.is_simulating()) {
    Stream stream = model.stream(mean.place);
    model.simulate(mean, Normal{0.0, 1.0}.draw(stream));
  }
  return error;
}

}  // namespace gpufish
