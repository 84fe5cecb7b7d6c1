// Random draws, for a model's simulator.
#pragma once

#include "models/tape/real.hpp"

namespace gpufish {

// Each replicate has a stream of random numbers for each item. Draws from one come in order.
class Stream {
 public:
  Stream(tape::Graph& graph, int item) : graph_(&graph), item_(item) {}

  Real normal();
  Real poisson(const Real& mean);
  // Variance mean + mean^2 / dispersion.
  Real negative_binomial(const Real& mean, const Real& dispersion);
  Real binomial(const Real& trials, const Real& chance);
  // The shares of a sample of floor(size), or of one at least. The weights may be to any scale.
  Vector multinomial_shares(double size, Reals weights);

 private:
  tape::Graph* graph_;
  double item_;
  Real position_;
};

// These are for drawn values. Rounding hides the back ends' own, so that they draw the same data.
Real to_single(const Real& x);
Real floor(const Real& x);

}  // namespace gpufish
