// Penalties. Each has a datum for its centre, which parametric replicates draw afresh, so that what
// the data leave open varies between replicates as it does in the Hessian.
#pragma once

#include "models/tape/model.hpp"

namespace gpufish::integrated {

inline void penalise(Model& model, const Real& x, double centre, const Real& sd) {
  const Datum drawn = model.datum(centre);
  model.loss("penalties") += 0.5 * square((x - drawn) / sd);
  if (!model.is_simulating()) return;
  Stream stream = model.stream(drawn.place);
  model.simulate(drawn, Normal{x, sd}.draw(stream));
}

// A parameter of any sign, with a normal penalty about its start.
inline Real normal_parameter(Model& model, const std::string& name, const std::string& index,
                             double centre, double sd) {
  const Real x = model.parameter({{name, index, false}, centre, std::min(0.3, 0.5 * sd)});
  penalise(model, x, centre, sd);
  return x;
}

// The same for the log of a positive value, which it returns.
inline Real lognormal_parameter(Model& model, const std::string& name, double median, double sd) {
  return exp(normal_parameter(model, "log_" + name, "", std::log(median), sd));
}

// A factor of 1 that changes no estimate. It widens an output's intervals by the share that the
// model's approximations leave it out, however many fish there are.
inline Real model_error(Model& model, const std::string& output, double sd) {
  return exp(sd * normal_parameter(model, "model_error", output, 0.0, 1.0));
}

// A year's deviation. Its sd is a datum, so that a fit can be repeated with another on one tape.
inline Real deviation(Model& model, const std::string& name, const std::string& year, double sd) {
  const Real x = model.parameter({{name + "_dev", year, false}, 0.0, 0.3});
  penalise(model, x, 0.0, model.datum(sd));
  return x;
}

}  // namespace gpufish::integrated
