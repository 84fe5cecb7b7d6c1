// Values by year and age, or the like. Indices count from 0, and are always checked.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "models/tape/real.hpp"

namespace gpufish {

template <class T = Real>
class Array {
 public:
  Array() = default;
  Array(int rows, int columns, const T& value = T())
      : rows_(rows), columns_(columns), values_(static_cast<std::size_t>(rows) * columns, value) {}
  // By rows.
  Array(int columns, std::vector<T> values)
      : rows_(columns == 0 ? 0 : static_cast<int>(values.size()) / columns),
        columns_(columns),
        values_(std::move(values)) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }

  T& operator()(int row, int column) { return values_[place(row, column)]; }
  const T& operator()(int row, int column) const { return values_[place(row, column)]; }
  std::span<T> row(int i) { return std::span(values_).subspan(place(i, 0), columns_); }
  std::span<const T> row(int i) const { return std::span(values_).subspan(place(i, 0), columns_); }
  std::vector<T> column(int j) const {
    std::vector<T> values;
    values.reserve(rows_);
    for (int i = 0; i < rows_; ++i) values.push_back((*this)(i, j));
    return values;
  }
  std::span<const T> all() const { return values_; }

 private:
  std::size_t place(int row, int column) const {
    if (row < 0 || row >= rows_ || column < 0 || column >= columns_) refuse(row, column);
    return static_cast<std::size_t>(row) * columns_ + column;
  }
  [[noreturn, gnu::noinline]] void refuse(int row, int column) const {
    using std::to_string;
    throw ModelError("the model asks for (" + to_string(row) + ", " + to_string(column) +
                     ") of an array of " + to_string(rows_) + " by " + to_string(columns_));
  }

  int rows_ = 0;
  int columns_ = 0;
  std::vector<T> values_;
};

// {value_at(0), value_at(1), ...}
template <class ValueAt>
auto tabulated(int count, const ValueAt& value_at) {
  std::vector<decltype(value_at(0))> values;
  values.reserve(count > 0 ? count : 0);
  for (int i = 0; i < count; ++i) values.push_back(value_at(i));
  return values;
}

}  // namespace gpufish
