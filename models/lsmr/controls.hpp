// What LSMR estimates, and its priors and penalties. Lengths are in cm.
#pragma once

#include <array>

#include "models/at_length/classes.hpp"

namespace gpufish::lsmr {

enum Theta { kLogR0, kLogRBar, kMinf, kLinf, kKappa, kBeta, kRecruitMean, kRecruitCv, kThetas };

// Numbered as in the control file.
enum class Growth { kEstimated, kYearlyLinf, kGiven };
enum class Curve { kLogistic = 1, kExponentialLogistic, kLinear, kSpline, kSplineByPeriod };
enum class Prior { kUniform, kNormal, kLognormal, kBeta, kGamma };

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

struct Settings {
  Controls controls;
  SizeTransitions transitions;  // if the controls call for them
  bool stepwise = false;
  bool as_published = false;
  std::vector<int> size_thresholds;  // mm; each adds an abundance to the usual ones

  bool least_squares() const { return controls.tau_phase <= 0; }
};

}  // namespace gpufish::lsmr
