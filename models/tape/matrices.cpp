#include "models/tape/matrices.hpp"

#include "models/tape/recording.hpp"

namespace gpufish {
namespace {

using tape::Op;
using tape::require_same_size;

int in_whole_blocks(int size) {
  return (size + tape::kBlockRows - 1) / tape::kBlockRows * tape::kBlockRows;
}

}  // namespace

ConstantMatrix::ConstantMatrix(int rows, int columns,
                               const std::function<double(int, int)>& entry) {
  tape::Matrix matrix{rows, columns};
  for (int i = 0; i < rows * columns; ++i) matrix.values.push_back(entry(i / columns, i % columns));
  matrix_ = std::make_shared<const tape::Matrix>(std::move(matrix));
}

Vector ConstantMatrix::operator*(Reals x) const {
  require_same_size(matrix_->columns, x.size());
  if (tape::Graph* graph = tape::graph_of(x))
    return add_step(*graph, Op::kMatrixProduct, x, matrix_->rows, graph->index_of(matrix_));
  Vector product;
  for (int row = 0; row < matrix_->rows; ++row) {
    double total = 0.0;
    for (std::size_t i = 0; i < x.size(); ++i)
      total += matrix_->values[row * x.size() + i] * x[i].scale();
    product.emplace_back(total);
  }
  return product;
}

LowerTriangularMatrix::LowerTriangularMatrix(int size, const std::function<Real(int, int)>& entry)
    : size_(size), entries_(tape::triangle_place(in_whole_blocks(size), 0)) {
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column <= row; ++column)
      entries_[tape::triangle_place(row, column)] = entry(row, column);
  }
}

Vector LowerTriangularMatrix::operator*(Reals x) const {
  require_same_size(size_, x.size());
  Vector product(size_);
  if (std::ranges::all_of(x, &Real::is_zero)) return product;
  tape::Graph* graph = tape::graph_of(x);
  if (graph == nullptr) graph = tape::graph_of(entries_);
  if (graph == nullptr) {
    for (int row = 0; row < size_; ++row) {
      double total = 0.0;
      for (int column = 0; column <= row; ++column)
        total += entries_[tape::triangle_place(row, column)].scale() * x[column].scale();
      product[row] = total;
    }
    return product;
  }
  if (stored_.is_constant())
    stored_ = add_step(*graph, Op::kTriangle, entries_, static_cast<int>(entries_.size()))[0];
  Vector operands(1 + in_whole_blocks(size_));
  operands[0] = stored_;
  std::ranges::copy(x, operands.begin() + 1);
  product = add_step(*graph, Op::kTriangleProduct, operands, in_whole_blocks(size_));
  product.resize(size_);
  return product;
}

}  // namespace gpufish
