// Derivatives along some of the parameters, as steps of the tape. Only the entries that the graph
// allows are made, so the work follows their number and not the number of parameters.
#pragma once

#include <map>

#include "models/tape/real.hpp"

namespace gpufish::tape {

// Variables go by their places in the list that was given.
struct SparseDerivatives {
  std::map<int, Real> slopes;
  std::map<std::pair<int, int>, Real> curvatures;  // each pair once
};

class SparseSweeps {
 public:
  // The variables are parameters of one graph. Every y must be on that graph already.
  explicit SparseSweeps(Reals variables);

  std::map<int, Real> slopes_of(const Real& y) const;
  // It throws a ModelError where it would need the curvature of `gamma_shares` or `falling_root`.
  SparseDerivatives curvatures_of(const Real& y) const;

 private:
  Graph& graph_;
  // By node: 0 unless it has a slope along some variable. Variable i has -1 - i, and any other
  // node has its own number. A sweep so reaches every variable after all the steps.
  std::vector<int> ranks_;
};

}  // namespace gpufish::tape
