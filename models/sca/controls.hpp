// What a catch-at-age model estimates, and its priors and penalties.
#pragma once

#include "models/sca/data.hpp"

namespace gpufish::sca {

// The value is both the start and the prior's median.
struct Guess {
  double value = 0.0;
  double cv = 0.0;
  bool estimated = false;
};

// Years in which something changes, with the sd of each change.
struct Changes {
  std::vector<int> years;
  std::vector<double> sds;
  int line = 0;
};

struct FleetControl {
  int source = 0;  // the fleet whose own selectivity this one has
  int coefficients = 0;
  bool estimated = false;
  double bend_sd = 0.0;
  double dome_sd = 0.0;
  Changes changes;
  std::vector<double> given;  // selectivity at age

  // Of an index.
  Guess q;
  bool steps_estimated = false;
  Changes steps;
  int first_reference = 0;  // true ages
  int last_reference = 0;
};

struct Controls {
  std::string file;
  bool ageing_error = false;
  int peel = 0;
  Guess steepness;
  Guess sigma_r;
  Guess mortality;
  int curve_first = 0;
  int curve_last = 0;
  int curve_line = 0;
  int projection_years = 0;
  std::vector<FleetControl> fleets;

  // For `data`, which have already lost that many years. Refuses what cannot be so peeled.
  Controls peeled(int years, const Data& data) const;
};

// The first of an index's observations that a step in q changes. AMAK counts them as if the series
// had no gaps.
inline int step_position(int year, const Fleet& index) {
  return index.observations.empty() ? -1 : year - index.observations[0].year;
}

}  // namespace gpufish::sca
