// LSMR's ADMB control file, and the controls that serve where there is none.
#pragma once

#include "host/input/files.hpp"
#include "host/models/lsmr/tables.hpp"

namespace gpufish::lsmr {

// Only whether a phase is above 0 matters, since all parameters are searched at once.
struct ThetaControl {
  double start = 0.0;
  double lower = 0.0;
  double upper = 0.0;
  int phase = 1;
  Prior prior = Prior::kUniform;
  double p1 = 0.0;
  double p2 = 0.0;
};

struct GearControl {
  Curve curve = Curve::kLogistic;
  int phase = 1;
  double a0 = 0.0;
  double b0 = 0.0;
  int nodes = 11;
  double bend_weight = 12.5;
  double dome_weight = 50.0;
};

// Of a selectivity parameter, either way.
inline constexpr double kCurveBound = 7.0;

struct Controls {
  std::array<ThetaControl, kThetas> theta;
  std::vector<GearControl> gears;
  double tagged_above = 0.0;  // cm; a class is tagged if its lower edge is higher
  Growth growth = Growth::kEstimated;
  double simulated_recruit_sd = 0.6;
  double f_dev_sd = 0.4;
  int tau_phase = 1;
  std::string growth_place;  // the file and line that chose `growth`

  bool estimates(int which) const {
    return theta[which].phase > 0 &&
           !(growth == Growth::kGiven && which >= kLinf && which <= kBeta);
  }
};

Controls read_controls(const TextFile& file, int gears);
std::string controls_text(const Controls& controls);

// Wide bounds and weak priors, around starts that are read off the catch.
Controls default_controls(const Tables& tables, Growth growth);

}  // namespace gpufish::lsmr
