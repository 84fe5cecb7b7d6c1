#include "kernels/dense.hpp"

#include <algorithm>

namespace gpufish {

SquaredRoot::SquaredRoot(std::span<const double> root, std::size_t n) {
  const int size = root.empty() ? 0 : static_cast<int>(n);
  for (const int factor : {0, 1}) {
    Factor& own = factors_[factor];
    for (int top = 0; top < size; top += BandView::kRows) {
      const auto column_at = [&](int k) {
        BandView::Column column{};
        for (int i = top; i < std::min(size, top + BandView::kRows); ++i)
          column.entries[i - top] = static_cast<float>(root[factor == 0 ? i * n + k : k * n + i]);
        return column;
      };
      const auto is_empty = [&](int k) {
        return std::ranges::count(column_at(k).entries, 0.0F) == BandView::kRows;
      };
      BandView::Band band{0, size, static_cast<int>(own.columns.size())};
      while (band.first < band.end && is_empty(band.first)) ++band.first;
      while (band.first < band.end && is_empty(band.end - 1)) --band.end;
      for (int k = band.first; k < band.end; ++k) own.columns.push_back(column_at(k));
      own.bands.push_back(band);
    }
  }
}

void multiply_each(const SquaredRoot& matrix, std::span<float> rows) {
  std::vector<float> between(matrix.width());
  for (; !rows.empty(); rows = rows.subspan(matrix.width())) {
    const BandView first = matrix.view(0);
    const BandView second = matrix.view(1);
    for (int b = 0; b < first.count; ++b) multiply_band(first, b, rows.data(), between.data());
    for (int b = 0; b < second.count; ++b) multiply_band(second, b, between.data(), rows.data());
  }
}

}  // namespace gpufish
