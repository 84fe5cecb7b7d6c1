#include "models/tmb/dense.hpp"

#include <numbers>
#include <utility>

#include "models/tape/array.hpp"

namespace gpufish::tmb {
namespace {

// Line by line, so that part of a line is a span.
using Lines = std::vector<Vector>;

Real dot_between(const Vector& x, const Vector& y, int first, int end) {
  return dot(Reals(x).subspan(first, end - first), Reals(y).subspan(first, end - first));
}

// L U, where L has ones on its diagonal.
struct Factors {
  Factors(Reals matrix, int n) : lower(n, Vector(n)), upper(n, Vector(n)) {
    for (int k = 0; k < n; ++k) {
      for (int j = k; j < n; ++j)
        upper[j][k] = matrix[j * n + k] - dot_between(lower[k], upper[j], 0, k);
      inverse_pivots.push_back(1.0 / upper[k][k]);
      for (int i = k + 1; i < n; ++i)
        lower[i][k] =
            (matrix[k * n + i] - dot_between(lower[i], upper[k], 0, k)) * inverse_pivots[k];
    }
  }

  Lines lower;  // by rows
  Lines upper;  // by columns
  Vector inverse_pivots;
};

}  // namespace

Vector matrix_product(Reals left, Reals right, int rows, int columns) {
  const int inner = static_cast<int>(left.size()) / rows;
  Vector product(static_cast<std::size_t>(rows) * columns);
  for (int i = 0; i < rows; ++i) {
    const Vector row = tabulated(inner, [&](int k) { return left[k * rows + i]; });
    for (std::size_t j = 0; std::cmp_less(j, columns); ++j)
      product[j * rows + i] = dot(row, right.subspan(j * inner, inner));
  }
  return product;
}

// With the Cholesky factor L, the inverse is the transpose of L's inverse, times L's inverse.
Vector inverse_of_covariance(Reals matrix, int n) {
  Lines factor(n, Vector(n));   // by rows
  Lines inverse(n, Vector(n));  // of the factor, by columns
  Vector results(1 + matrix.size());
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j)
      factor[i][j] = (matrix[j * n + i] - dot_between(factor[i], factor[j], 0, j)) * inverse[j][j];
    const Real pivot = matrix[i * n + i] - dot_between(factor[i], factor[i], 0, i);
    results[0] += log(pivot);
    inverse[i][i] = 1.0 / sqrt(pivot);
    for (int j = 0; j < i; ++j)
      inverse[j][i] = -dot_between(factor[i], inverse[j], j, i) * inverse[i][i];
  }
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j)
      results[1 + j * n + i] = results[1 + i * n + j] = dot_between(inverse[i], inverse[j], i, n);
  }
  return results;
}

Vector inverse_of(Reals matrix, int n) {
  const Factors factors(matrix, n);
  Lines upper_rows(n);
  for (int i = 0; i < n; ++i)
    upper_rows[i] = tabulated(n, [&](int j) { return factors.upper[j][i]; });
  Vector inverse;
  for (int j = 0; j < n; ++j) {
    Vector column(n);
    column[j] = 1.0;
    for (int i = j + 1; i < n; ++i) column[i] = -dot_between(factors.lower[i], column, j, i);
    for (int i = n - 1; i >= 0; --i)
      column[i] =
          (column[i] - dot_between(upper_rows[i], column, i + 1, n)) * factors.inverse_pivots[i];
    inverse.insert(inverse.end(), column.begin(), column.end());
  }
  return inverse;
}

Real log_determinant_of(Reals matrix, int n) {
  const Factors factors(matrix, n);
  return 0.5 * sum(tabulated(n, [&](int k) { return log(square(factors.upper[k][k])); }));
}

// Taylor's series for a small part of the matrix, which is then squared. The identity is left out
// until the end, so that small entries keep their digits.
Vector exponential_of(Reals matrix, int n) {
  constexpr int kSquarings = 13;
  constexpr int kOrder = 9;
  const Vector part = matrix * Real(std::ldexp(1.0, -kSquarings));
  Vector rest(matrix.size());
  for (int k = kOrder; k > 0; --k) {
    const Vector product = matrix_product(part, rest, n, n);
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] = (part[i] + product[i]) / k;
  }
  for (int k = 0; k < kSquarings; ++k) {
    const Vector product = matrix_product(rest, rest, n, n);
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] = 2.0 * rest[i] + product[i];
  }
  for (int i = 0; i < n; ++i) rest[i * n + i] += 1.0;
  return rest;
}

Vector fourier_transform(Reals values, double sign) {
  const std::size_t n = values.size() / 2;
  Vector transform;
  std::vector<double> to_real(2 * n);
  std::vector<double> to_imaginary(2 * n);
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t j = 0; j < n; ++j) {
      const double turns = static_cast<double>(j * k % n) / static_cast<double>(n);
      to_real[2 * j] = to_imaginary[2 * j + 1] = std::cos(2.0 * std::numbers::pi * turns);
      to_imaginary[2 * j] = sign * std::sin(2.0 * std::numbers::pi * turns);
      to_real[2 * j + 1] = -to_imaginary[2 * j];
    }
    transform.insert(transform.end(), {dot(values, to_real), dot(values, to_imaginary)});
  }
  return transform;
}

}  // namespace gpufish::tmb
