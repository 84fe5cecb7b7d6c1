// The simulated sablefish example, cut short, in either variant.
#pragma once

#include "host/families/sablefish/problem.hpp"

namespace gpufish::test {

struct SablefishCase {
  SablefishCase(int sexes, bool as_published)
      : data(sablefish::read_data(example_file("sablefish.dat")).through(2012)),
        settings{sablefish::read_controls(example_file("sablefish.ctl")), as_published} {
    if (sexes == 2) return;
    data.sexes = settings.controls.sexes = 1;
    data.months.push_back(11);
    data.catches[1].clear();
    for (int fleet = 0; fleet < sablefish::kFleets; ++fleet) {
      data.combined_weights[fleet] = data.weights[fleet][0];
      data.samples[fleet][1].clear();
    }
  }

  sablefish::Data data;
  sablefish::Settings settings;
};

}  // namespace gpufish::test
