// Matrices whose product with a vector is one step, however large. They pay where one matrix is
// used many times. Unlike other steps, they need finite values even in a branch that is not taken.
#pragma once

#include <functional>
#include <memory>

#include "models/tape/real.hpp"

namespace gpufish {
namespace tape {
struct Matrix;
}

// As for ageing error.
class ConstantMatrix {
 public:
  ConstantMatrix(int rows, int columns, const std::function<double(int, int)>& entry);

  Vector operator*(Reals x) const;

 private:
  std::shared_ptr<const tape::Matrix> matrix_;
};

// As for growth between length classes. Its entries may depend on parameters.
class LowerTriangularMatrix {
 public:
  // entry(row, column) is asked only for column <= row.
  LowerTriangularMatrix(int size, const std::function<Real(int, int)>& entry);

  Vector operator*(Reals x) const;

 private:
  int size_;
  Vector entries_;       // with zeros to fill whole blocks
  mutable Real stored_;  // the first of them as the tape holds them, once it does
};

}  // namespace gpufish
