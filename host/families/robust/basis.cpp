#include "host/families/robust/basis.hpp"

#include <Eigen/LU>
#include <Eigen/SparseCore>

#include <algorithm>
#include <numeric>

namespace gpufish::robust {
namespace {

using Rows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

Rows matrix_of(const std::vector<Combination>& rows, const std::vector<bool>& wanted, int columns) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < std::ssize(rows); ++i) {
    if (!wanted[i]) continue;
    for (const auto& [column, value] : rows[i]) entries.emplace_back(i, column, value);
  }
  Rows matrix(std::ssize(rows), columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Combination combination_in(const Rows& matrix, Eigen::Index row) {
  Combination terms;
  for (Rows::InnerIterator entry(matrix, row); entry; ++entry) {
    const double whole = std::round(entry.value());
    const double value = std::abs(entry.value() - whole) < 1e-11 ? whole : entry.value();
    if (value != 0.0) terms.emplace_back(entry.col(), value);
  }
  return terms;
}

// Gram and Schmidt's method. Column j is what is left of it, at unit length unless that is nothing.
Eigen::MatrixXd directions_of(const Eigen::MatrixXd& gram, const std::vector<int>& order,
                              std::vector<bool>& kept) {
  const Eigen::Index n = gram.rows();
  Eigen::MatrixXd all = Eigen::MatrixXd::Identity(n, n);
  Eigen::MatrixXd units(n, n);
  Eigen::Index rank = 0;
  for (const int j : order) {
    for (int pass = 0; pass < 2; ++pass)
      all.col(j) -= units.leftCols(rank) * (units.leftCols(rank).transpose() * (gram * all.col(j)));
    const double left = all.col(j).dot(gram * all.col(j));
    kept[j] = left > 1e-12 * gram(j, j);
    if (kept[j]) units.col(rank++) = all.col(j) /= std::sqrt(left);
  }
  return all;
}

// The first independent rows, which hold only 0 and 1; and the inverse of the square that they
// make.
Eigen::MatrixXd choose_rows(const Rows& rows, std::vector<int>& chosen) {
  const Eigen::Index n = rows.cols();
  Eigen::MatrixXd beyond = Eigen::MatrixXd::Identity(n, n);
  Eigen::MatrixXd square(n, n);
  for (int i = 0; i < rows.rows() && std::ssize(chosen) < n; ++i) {
    double squared = 0.0;
    for (Rows::InnerIterator x(rows, i); x; ++x) {
      for (Rows::InnerIterator y(rows, i); y; ++y) squared += beyond(x.col(), y.col());
    }
    if (squared < 1e-9) continue;
    const Eigen::RowVectorXd left = rows.row(i) * beyond;
    beyond.noalias() -= left.transpose() * (left / squared);
    square.row(std::ssize(chosen)) = rows.row(i);
    chosen.push_back(i);
  }
  return square.inverse();
}

}  // namespace

Basis basis_of(const std::vector<Combination>& rows, const std::vector<bool>& informed,
               int columns) {
  Basis basis{.is_level = std::vector(columns, true)};
  for (const Combination& row : rows) {
    for (const auto& [column, value] : row)
      basis.is_level[column] = basis.is_level[column] && value == 1.0;
  }
  std::vector<int> order(columns);
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(), [&](int j) { return basis.is_level[j]; });
  const Rows seen = matrix_of(rows, informed, columns);
  const double count = std::max(1.0, static_cast<double>(std::ranges::count(informed, true)));
  std::vector<bool> kept(columns);
  const Eigen::MatrixXd directions =
      directions_of(Eigen::MatrixXd(seen.transpose() * seen) / count, order, kept);

  std::vector<int> levels;
  std::vector<int> aliased;
  for (const int j : order)
    (kept[j] ? (basis.is_level[j] ? levels : basis.slope_columns) : aliased).push_back(j);
  Rows picks(columns, std::ssize(levels));
  for (int k = 0; k < std::ssize(levels); ++k) picks.insert(levels[k], k) = 1.0;
  Eigen::MatrixXd change(columns, levels.size() + basis.slope_columns.size());
  if (!levels.empty())
    change.leftCols(picks.cols()) = picks * choose_rows(seen * picks, basis.level_rows);
  change.rightCols(std::ssize(basis.slope_columns)) =
      directions(Eigen::indexing::all, basis.slope_columns);

  const Rows coefficients = change.sparseView(1.0, 1e-15);
  const Rows all = matrix_of(rows, std::vector(rows.size(), true), columns);
  const Rows terms = all * coefficients;
  const Eigen::MatrixXd nothing = directions(Eigen::indexing::all, aliased);
  for (int i = 0; i < all.rows(); ++i) {
    const bool is_known = informed[i] || (all.row(i) * nothing).norm() <= 1e-7 * all.row(i).norm();
    basis.rows.push_back(is_known ? std::optional(combination_in(terms, i)) : std::nullopt);
  }
  for (int j = 0; j < columns; ++j) {
    std::optional<Combination>& own = basis.coefficients.emplace_back();
    if (kept[j]) own.emplace();
    for (Rows::InnerIterator entry(coefficients, j); own && entry; ++entry)
      own->emplace_back(entry.col(), entry.value());
  }
  return basis;
}

}  // namespace gpufish::robust
