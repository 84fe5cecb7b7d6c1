// Nearly independent draws from a posterior that is not far from its normal approximation. Each
// is the end of its own short Hamiltonian chain.
#pragma once

#include "host/engine/machine.hpp"
#include "host/studies/metric.hpp"

namespace gpufish {

class ShortChains {
 public:
  // The problem must outlive it, and the fit have a covariance.
  ShortChains(const Problem& problem, const Fit& fit, std::uint64_t seed);

  // By parameter and draw. A draw depends on nothing but the seed and its own number.
  std::vector<std::vector<double>> draws(int first_number, int count, const Machine& machine) const;

 private:
  const Problem& problem_;
  std::uint64_t seed_;
  Coordinates coordinates_;
  Metric metric_;
};

}  // namespace gpufish
