// H = L D L' for a sparse Hessian. All replicates share one pattern, and there is no pivoting, so
// every lane takes the same steps.
#pragma once

#include "kernels/tape/slots.hpp"

namespace gpufish::laplace {

// A symmetric matrix is stored as its diagonal, and then the entries below that, by columns.
struct PatternView {
  int n = 0;
  int places = 0;
  int longest_column = 0;
  const int* starts = nullptr;  // of each column among the places, and the end of the last
  const int* rows = nullptr;    // by place, rising within a column
};

// In place of the matrix it leaves 1 / D on the diagonal, and L D below it.
template <class Team, class Memory>
class Factor : PatternView {
  using Value = tape::ValueIn<Memory>;

 public:
  GPUFISH_HD Factor(const Team& team, const PatternView& pattern, Memory entries)
      : PatternView(pattern), team_(team), entries_(entries) {}

  // bad[0] becomes 1 + the first column whose pivot is not positive, or else 0.
  GPUFISH_NOINLINE GPUFISH_HD void factorise(Memory bad) const {
    const Memory at = entries_;
    const int* const row = rows;
    for (int j = 0; j < n; ++j) {
      team_.for_each(1, [&](int) {
        const Value before = j == 0 ? Value(0.0) : bad[0];
        bad[0] = select(before > 0.0 || at[j] > 0.0, before, Value(j + 1.0));
        at[j] = 1.0 / at[j];
      });
      const int first = starts[j];
      const int end = starts[j + 1];
      team_.for_each(end - first, [&](int i) {
        const int a = first + i;
        const Value share = -(at[a] * at[j]);
        at[row[a]] = fused(share, at[a], at[row[a]]);
        for (int b = a + 1, to = starts[row[a]]; b < end; ++b, ++to) {
          while (row[to] != row[b]) ++to;
          at[to] = fused(share, at[b], at[to]);
        }
      });
    }
  }

  // These four are for one member of the team.
  GPUFISH_HD Value log_determinant() const {
    Value total(0.0);
    for (int j = 0; j < n; ++j) total -= log(entries_[j]);
    return total;
  }

  // x becomes D^-1 L^-1 x, where it is 0 before `from`. It returns x' H^-1 x.
  GPUFISH_NOINLINE GPUFISH_HD Value solve_lower(Memory x, int from = 0) const {
    Value form(0.0);
    for (int j = from; j < n; ++j) {
      const Value own = x[j] * entries_[j];
      form = fused(own, x[j], form);
      x[j] = own;
      for (int a = starts[j]; a < starts[j + 1]; ++a)
        x[rows[a]] = fused(-own, entries_[a], x[rows[a]]);
    }
    return form;
  }

  // x becomes L'^-1 x.
  GPUFISH_NOINLINE GPUFISH_HD void solve_upper(Memory x) const {
    for (int j = n - 1; j >= 0; --j) {
      Value total(0.0);
      for (int a = starts[j + 1] - 1; a >= starts[j]; --a)
        total = fused(entries_[a], x[rows[a]], total);
      x[j] -= entries_[j] * total;
    }
  }

  GPUFISH_HD Value solve(Memory x) const {
    const Value form = solve_lower(x);
    solve_upper(x);
    return form;
  }

  // The entries of H^-1 that lie in the pattern, by Takahashi's recursion. `block` has room for the
  // square of the longest column.
  GPUFISH_NOINLINE GPUFISH_HD void invert(Memory inverse, Memory block) const {
    const Memory at = entries_;
    const int* const row = rows;
    for (int j = n - 1; j >= 0; --j) {
      const int first = starts[j];
      const int count = starts[j + 1] - first;
      team_.for_each(count, [&](int a) {
        block[a * count + a] = inverse[row[first + a]];
        for (int b = a + 1, from = starts[row[first + a]]; b < count; ++b, ++from) {
          while (row[from] != row[first + b]) ++from;
          block[a * count + b] = block[b * count + a] = inverse[from];
        }
      });
      team_.for_each(count, [&](int a) {
        inverse[first + a] = -(at[j] * dot(block + a * count, at + first, count));
      });
      team_.for_each(
          1, [&](int) { inverse[j] = at[j] * (1.0 - dot(inverse + first, at + first, count)); });
    }
  }

 private:
  GPUFISH_HD static Value fused(const Value& x, const Value& y, const Value& z) {
    using tape::multiply_add;
    return multiply_add(x, y, z);
  }

  // Two sums, so that a term need not wait for the one before.
  GPUFISH_HD static Value dot(Memory x, Memory y, int count) {
    Value even(0.0);
    Value odd = count % 2 == 1 ? x[count - 1] * y[count - 1] : Value(0.0);
    for (int i = 0; i + 1 < count; i += 2) {
      even = fused(x[i], y[i], even);
      odd = fused(x[i + 1], y[i + 1], odd);
    }
    return even + odd;
  }

  const Team& team_;
  Memory entries_;
};

}  // namespace gpufish::laplace
