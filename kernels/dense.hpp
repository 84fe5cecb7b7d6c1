// The dense linear algebra of a batch, written once for every back end. `Floats` and `Doubles` act
// as pointers to one replicate's values, or to those of a pack.
#pragma once

#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "models/core/wide_load.hpp"

namespace gpufish {

// A matrix in bands of rows. Each band keeps only the columns from its first to its last that is
// not zero.
struct BandView {
  static constexpr int kRows = 8;
  struct alignas(32) Column {
    float entries[kRows];
  };
  struct alignas(16) Band {
    int first;
    int end;
    int start;  // among the columns of all bands
  };

  const Band* bands = nullptr;
  const Column* columns = nullptr;
  int count = 0;
};

// One band's part of the product. Each term is a fused multiply-add, in a fixed order, so a
// result depends on neither the instruction set nor the place in a pack.
template <class Floats>
GPUFISH_HD void multiply_band(const BandView& matrix, int b, const Floats x, const Floats product) {
  using std::fma;
  using Number = std::remove_cvref_t<decltype(x[0])>;
  const BandView::Band band = matrix.bands[b];
  Number sums[BandView::kRows];
  for (Number& sum : sums) sum = Number(0.0F);
  const BandView::Column* next = matrix.columns + band.start;
  for (int k = band.first; k < band.end; ++k, ++next) {
    const auto column = wide_load<BandView::kRows>(next->entries);
    const Number factor = x[k];
    GPUFISH_UNROLL
    for (int i = 0; i < BandView::kRows; ++i) sums[i] = fma(Number(column[i]), factor, sums[i]);
  }
  GPUFISH_UNROLL
  for (int i = 0; i < BandView::kRows; ++i) product[b * BandView::kRows + i] = sums[i];
}

// The matrix R R', from R. Reading a large one is most of its cost, so it is in single precision.
// Rounding R cannot make R R' indefinite.
class SquaredRoot {
 public:
  SquaredRoot() = default;
  // `root` is n by n, by columns.
  SquaredRoot(std::span<const double> root, std::size_t n);

  bool empty() const { return factors_[0].bands.empty(); }
  // Of a vector, which is padded to whole bands.
  std::size_t width() const { return factors_[0].bands.size() * BandView::kRows; }

  // Factor 0 is R', and factor 1 is R. `place` takes each array and returns where it will be found.
  template <class Place>
  BandView view(int factor, Place&& place) const {
    const Factor& own = factors_[factor];
    return {place(own.bands), place(own.columns), static_cast<int>(own.bands.size())};
  }
  BandView view(int factor) const {
    return view(factor, [](const auto& array) { return array.data(); });
  }

 private:
  struct Factor {
    std::vector<BandView::Band> bands;
    std::vector<BandView::Column> columns;
  };
  Factor factors_[2];
};

// Each row, of the matrix's width, becomes the matrix times that row.
void multiply_each(const SquaredRoot& matrix, std::span<float> rows);

// A parameter is not identified if the others leave less than this share of its curvature.
inline constexpr double kSmallestPivot = 1e-10;

// Turns a symmetric matrix H, n by n, into the upper triangular R with R R' = H^-1, by columns. Its
// first entry is NaN if H is not positive definite. `lower` has room for n (n + 1) values.
template <class Team, class Doubles>
GPUFISH_HD void invert_factor(const Team& team, int n, const Doubles matrix, const Doubles lower) {
  const Doubles column = lower + n * n;
  for (int j = 0; j < n; ++j) {
    team.for_each(n - j, [&](int below) {
      const int i = j + below;
      double rest = matrix[i * n + j];
      for (int k = 0; k < j; ++k) rest -= lower[i * n + k] * lower[j * n + k];
      column[i] = rest;
    });
    team.for_each(n - j, [&](int below) {
      const double pivot = column[j];
      lower[(j + below) * n + j] = pivot > 0.0 && pivot >= kSmallestPivot * matrix[j * n + j]
                                       ? column[j + below] / sqrt(pivot)
                                       : double{kMissing};
    });
  }
  team.for_each(n, [&](int j) {
    const Doubles root = matrix + j * n;
    for (int i = n - 1; i > j; --i) root[i] = 0.0;
    for (int i = j; i >= 0; --i) {
      double rest = i == j ? 1.0 : 0.0;
      for (int k = i + 1; k <= j; ++k) rest -= lower[k * n + i] * root[k];
      root[i] = rest / lower[i * n + i];
    }
    // Any failure has spread to the last pivot.
    if (j == 0) root[0] += 0.0 * lower[n * n - 1];
  });
}

}  // namespace gpufish
