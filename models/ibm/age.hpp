// One fish's life in the age-structured simulator.
#pragma once

#include "models/core/random.hpp"

namespace gpufish::ibm {

struct AgeWorld {
  int ages = 0;
  int years = 0;                        // of sampling
  const double* length = nullptr;       // [age] mean, mm
  const double* selectivity = nullptr;  // [age]
  const double* capture = nullptr;      // [year] at selectivity 1
  double mortality_times_linf = 0.0;
  double length_cv = 0.1;
  double measurement_sd = 3.0;  // mm
};

// `recruited` is the year of its first age, and may be before sampling. Calls alive(year, age) and
// caught(year, measured length) in the sampling years.
template <class Alive, class Caught>
GPUFISH_HD void live(const AgeWorld& world, RandomStream stream, int recruited, const Alive& alive,
                     const Caught& caught) {
  double size = 0.0;
  while (size <= 0.0) size = 1.0 + world.length_cv * stream.normal();
  // It dies when its summed hazard passes an exponential draw.
  double reserve = -log(stream.uniform());
  for (int age = 0; age < world.ages && recruited + age < world.years && reserve > 0.0; ++age) {
    const int year = recruited + age;
    const double length = world.length[age] * size;
    if (year >= 0) {
      alive(year, age);
      if (stream.uniform() < world.capture[year] * world.selectivity[age]) {
        caught(year, length + world.measurement_sd * stream.normal());
      }
    }
    reserve -= world.mortality_times_linf / length;
  }
}

}  // namespace gpufish::ibm
