// A number of fish that is uncertain even where the parameters are known.
#pragma once

#include "models/tape/model.hpp"

namespace gpufish {

struct Total {
  Real fish;
  Real variance;

  Real with_error(const Real& error) const { return fish * exp(error * sqrt(variance) / fish); }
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
