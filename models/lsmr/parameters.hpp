// LSMR's parameters.
#pragma once

#include "models/lsmr/controls.hpp"
#include "models/lsmr/tables.hpp"
#include "models/tape/model.hpp"

namespace gpufish::lsmr {

// Of tau, a count's variance over its mean. The original searches over ln(tau - 1.01), which has no
// optimum where counts vary no more than Poisson ones.
inline constexpr double kSmallestTau = 1.01;

struct Parameters {
  std::array<Real, kThetas> theta;
  // By gear.
  Vector log_f;
  Vector tau;
  std::vector<std::vector<Vector>> selectivity;  // the parameters of a curve for each period
  // Deviations.
  Vector init_dev;
  Vector rec_dev;
  Vector linf_dev;
  std::vector<Vector> f_dev;  // by gear, for the steps in which it fished
};

// A new period of selectivity begins after every odd year.
inline int period_of(const Tables& tables, const GearControl& gear, int step) {
  return gear.curve == Curve::kSplineByPeriod ? tables.year_of(step) / 2 - tables.first_year / 2
                                              : 0;
}

// It adds the priors on theta to the objective.
Parameters declare_parameters(Model& model, const Tables& tables, const Settings& settings);

}  // namespace gpufish::lsmr
