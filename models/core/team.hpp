// A team shares the work inside one replicate: a block of threads on a GPU, a plain loop here.
//
// Every member runs the same code outside the calls below, so only the functions passed to them
// may write memory. Each call ends in a barrier, and `sum` gives every member the same total.
#pragma once

#include <cstdint>

#include "models/core/number.hpp"

namespace gpufish {

struct SerialTeam {
  template <class Work>
  GPUFISH_HD void for_each(int count, const Work& work) const {
    for (int i = 0; i < count; ++i) work(i);
  }

  // Calls work(row, column), and spares a processor the divisions that would find them.
  template <class Work>
  GPUFISH_HD void for_each(int rows, int columns, const Work& work) const {
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) work(row, column);
    }
  }

  template <class Work>
  GPUFISH_HD void once(const Work& work) const {
    work();
  }

  // `Total{}` must be zero.
  template <class Total, class Term>
  GPUFISH_HD Total sum(int count, const Term& term) const {
    Total total{};
    for (int i = 0; i < count; ++i) total = total + term(i);
    return total;
  }

  // Safe where several members count into the same cell. Returns its value before.
  GPUFISH_HD static int add(std::int32_t& cell, int count) { return (cell += count) - count; }
};

// Several sums in one pass.
template <class Real, int kCount>
struct Sums {
  Real part[kCount];

  GPUFISH_HD const Real& operator[](int i) const { return part[i]; }
  GPUFISH_HD friend Sums operator+(Sums x, const Sums& y) {
    for (int i = 0; i < kCount; ++i) x.part[i] += y.part[i];
    return x;
  }
};

// Hands out consecutive pieces of a scratch array.
template <class Real>
class Arena {
 public:
  GPUFISH_HD explicit Arena(Real* memory) : next_(memory) {}

  GPUFISH_HD Real* take(int count) {
    Real* piece = next_;
    next_ += count;
    return piece;
  }

 private:
  Real* next_;
};

}  // namespace gpufish
