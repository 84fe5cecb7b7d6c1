// How a Hessian is taken and read, on the host and on the card.
#pragma once

#include "models/core/number.hpp"

namespace gpufish {

// Each pass gives the Hessian times a direction. Pass 0 moves all the separable parameters at once,
// and each other parameter has a pass of its own.
class HessianPasses {
 public:
  HessianPasses() = default;
  HessianPasses(int n, int separable) : n_(n), shared_(separable > 1 ? separable : 1) {}

  GPUFISH_HD int count() const { return 1 + n_ - shared_; }
  GPUFISH_HD int pass_of(int i) const { return i < shared_ ? 0 : 1 + i - shared_; }
  GPUFISH_HD double direction(int pass, int i) const { return pass_of(i) == pass ? 1.0 : 0.0; }

  // product(pass) acts as a pointer to that pass's result.
  template <class Product>
  GPUFISH_HD double entry(int i, int j, const Product& product) const {
    const int first = i < j ? i : j;
    const int last = i < j ? j : i;
    return last < shared_ && i != j ? 0.0 : product(pass_of(last))[first];
  }

 private:
  int n_ = 0;
  int shared_ = 1;
};

// A log count with so little curvature has a standard error above 30: it is on an asymptote.
GPUFISH_HD inline bool is_flat(double curvature) { return std::fabs(curvature) < 1e-3; }

// One parameter's standard error where no two interact. NaN unless it is at a minimum.
GPUFISH_HD inline double diagonal_root(double curvature) {
  return curvature > 0.0 && curvature < kInfinity ? 1.0 / sqrt(curvature) : double{kMissing};
}

}  // namespace gpufish
