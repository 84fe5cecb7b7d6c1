// The parameters of a catch-at-age model.
#pragma once

#include "models/sca/controls.hpp"
#include "models/tape/model.hpp"

namespace gpufish::sca {

struct Parameters {
  Real mortality;
  Vector mortality_offsets;  // logs, beside the controls' classes
  Vector mortality_steps;    // logs, beside the controls' years
  std::array<Real, kGrowthValues> growth;
  Real steepness;
  Real log_sigma_r;
  Real mu;  // mean log recruits
  Real log_r0;
  Vector eps;     // by time
  Array<> log_f;  // by fishery and year
  // By fleet.
  Vector log_q;
  std::vector<Vector> q_steps;
  Vector log_power;
  // For each block of years, coefficients by age or a curve's parameters; none if it has another's.
  std::vector<std::vector<Vector>> selectivity;
  Vector selectivity_sd;  // by fleet; 0 unless its steps are random
};

// The names of a selectivity curve's parameters, without the fleet's.
std::vector<std::string> curve_parameter_names(Shape shape, const Edition& edition);

// It adds their priors to the objective.
Parameters declare_parameters(Model& model, const Data& data, const Controls& controls);

}  // namespace gpufish::sca
