// What a batch of fits asks of its searches, whether they are on the host or on a card.
#pragma once

#include <span>

#include "host/engine/fit.hpp"
#include "host/optimise/steering.hpp"

namespace gpufish {

// Sets the fit to where the search stands, and keeps the memory of its vectors.
void record_search(const Steering& search, std::span<const double> point,
                   std::span<const double> gradient, std::span<const double> free, Fit& fit);
// The search may have seen the objective less a constant.
void set_whole_objective(double objective, Fit& fit);

// Where a search last took its own Hessian.
struct Renewal {
  int evaluations = 0;
  double value = kInfinity;

  // `patience` is as in a FitJob.
  bool is_due(const Steering& search, int patience) const;
};

}  // namespace gpufish
