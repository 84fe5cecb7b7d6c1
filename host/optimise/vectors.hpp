// The vector arithmetic of a search. It uses the widest instructions that the processor has, but
// always adds in the same order, so every processor gives the same bits.
#pragma once

#include <span>
#include <vector>
#include "kernels/cpu/aligned.hpp"

namespace gpufish {

using cpu::AlignedVector;

double dot(std::span<const double> x, std::span<const double> y);
// y += weight * x
void add_multiple(double weight, std::span<const double> x, std::span<double> y);

// The matrix R R', from R. Reading a large one is most of its cost, so it is in single precision
// and leaves out each column's last zeros. Rounding R cannot make R R' indefinite.
class SquaredRoot {
 public:
  SquaredRoot() = default;
  // `root` is n by n, by columns.
  SquaredRoot(std::span<const double> root, std::size_t n);

  bool empty() const { return ends_.empty(); }
  // `work` is spare memory.
  void multiply(std::vector<double>& vector, AlignedVector<float>& work) const;

 private:
  AlignedVector<float> values_;
  std::vector<std::size_t> ends_;  // of each column
};

}  // namespace gpufish
