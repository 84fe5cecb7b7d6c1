#include "kernels/laplace/pattern.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include <algorithm>
#include <numeric>

#include "models/tape/graph.hpp"

namespace gpufish::laplace {

Pattern::Pattern(int n, const std::vector<std::pair<int, int>>& pairs) : positions(n), rows(n) {
  std::vector<Eigen::Triplet<float>> entries;
  entries.reserve(n + pairs.size());
  for (int i = 0; i < n; ++i) entries.emplace_back(i, i, 1.0F);
  for (const auto& [i, j] : pairs) entries.emplace_back(i, j, 1.0F);
  Eigen::SparseMatrix<float> matrix(n, n);
  matrix.setFromTriplets(entries.begin(), entries.end());
  Eigen::AMDOrdering<int>::PermutationType order;
  Eigen::AMDOrdering<int>()(matrix, order);
  for (int k = 0; k < n; ++k) positions[order.indices()[k]] = k;

  std::vector<std::vector<int>> columns(n);
  for (const auto& [i, j] : pairs) {
    const auto [column, row] = std::minmax(positions[i], positions[j]);
    if (row != column) columns[column].push_back(row);
  }
  std::iota(rows.begin(), rows.end(), 0);
  for (std::vector<int>& column : columns) {
    std::ranges::sort(column);
    column.erase(std::unique(column.begin(), column.end()), column.end());
    starts.push_back(static_cast<int>(rows.size()));
    rows.insert(rows.end(), column.begin(), column.end());
    if (rows.size() > tape::kMostWithDerivatives) throw tape::TooLarge();
    longest_column = std::max(longest_column, static_cast<int>(column.size()));
    // Eliminating an effect joins all those that it was joined to.
    if (!column.empty())
      columns[column[0]].insert(columns[column[0]].end(), column.begin() + 1, column.end());
    column = std::vector<int>();
  }
  starts.push_back(static_cast<int>(rows.size()));
}

std::optional<int> Pattern::place_of(int i, int j) const {
  if (i == j) return i;
  const auto [column, row] = std::minmax(i, j);
  const auto end = rows.begin() + starts[column + 1];
  const auto found = std::lower_bound(rows.begin() + starts[column], end, row);
  if (found == end || *found != row) return {};
  return static_cast<int>(found - rows.begin());
}

}  // namespace gpufish::laplace
