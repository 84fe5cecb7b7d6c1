// How well a model foretells each index a year ahead (Kell and others, 2021).
#pragma once

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"
#include "host/report/captions.hpp"

namespace gpufish {

struct IndexHindcast {
  struct Forecast {
    int year = 0;
    double observed = kMissing;
    double predicted = kMissing;  // by a fit that saw no index or composition from that year on
    double naive = kMissing;      // the index's previous value
  };

  std::string series;
  std::string fleet;
  std::vector<Forecast> forecasts;

  // The mean absolute scaled error: that of the model over that of the naive forecast, in logs if
  // all values are above 0.
  double mase() const;
};

struct Hindcast {
  std::vector<IndexHindcast> indices;
  int failures = 0;  // fits that did not converge, whose forecasts are left out
};

// Forecasts of the last `years` years, from one batch of fits. Catches stay known. It is empty for
// a model whose equations do not ask Model::sees.
Hindcast run_hindcast(const Problem& problem, const Fit& base, const Captions& captions,
                      int last_year, int years, const Machine& machine);

}  // namespace gpufish
