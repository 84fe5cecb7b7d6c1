// Unmarked and marked fish by length class, from the first step to the last.
#pragma once

#include "models/lsmr/parameters.hpp"

namespace gpufish::lsmr {

struct Stock {
  // By class.
  Vector recruit_sizes;
  Vector mortality;  // per year
  // By gear.
  std::vector<std::vector<Vector>> selectivity;  // and by period and class
  Array<> f;                                     // and by step
  Vector recruits;                               // by year
  // By step and class, at the start of the step.
  Array<> unmarked;
  Array<> marked;
  Vector expected;  // in the order of the data
};

Stock project_stock(const Tables& tables, const Settings& settings, const Parameters& par);

// By step, for each cohort of marked fish that were released alive, by step and class.
std::vector<Vector> expected_recaptures(const Tables& tables, const Settings& settings,
                                        const Parameters& par, Stock stock,
                                        std::span<const Array<>> cohorts);

}  // namespace gpufish::lsmr
