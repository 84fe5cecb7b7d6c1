// The parameters of a catch-at-age model.
#pragma once

#include "models/sca/controls.hpp"
#include "models/tape/model.hpp"

namespace gpufish::sca {

struct Parameters {
  Real mortality;
  Real steepness;
  Real log_sigma_r;
  Real mu;  // mean log recruits
  Real log_r0;
  Vector eps;     // by time
  Array<> log_f;  // by fishery and year
  // By fleet.
  Vector log_q;
  std::vector<Vector> q_steps;
  std::vector<std::vector<Vector>> eta;  // by block of years and age; none if it has another's
};

// It adds their priors to the objective.
Parameters declare_parameters(Model& model, const Data& data, const Controls& controls);

}  // namespace gpufish::sca
