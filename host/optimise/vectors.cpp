#include "host/optimise/vectors.hpp"
#include <algorithm>
#include <cmath>
#include <cstring>

#if defined(__x86_64__) && !defined(__clang__)
#define GPUFISH_CLONES [[gnu::target_clones("avx512f", "avx2", "default"), gnu::flatten]]
#else
#define GPUFISH_CLONES
#endif

namespace gpufish {
namespace {

constexpr std::size_t kFloatsInLine = 16;

std::size_t in_whole_lines(std::size_t floats) {
  return (floats + kFloatsInLine - 1) / kFloatsInLine * kFloatsInLine;
}

// Two cache lines of running sums, which the compiler keeps in registers.
template <class T>
T inner_product(const T* x, const T* y, std::size_t n) {
  using Quarter [[gnu::vector_size(32)]] = T;
  constexpr std::size_t kWidth = sizeof(Quarter) / sizeof(T);
  Quarter sums[4] = {};
  const auto add = [&](std::size_t i, Quarter& sum) {
    Quarter from_x;
    Quarter from_y;
    std::memcpy(&from_x, x + i, sizeof(Quarter));
    std::memcpy(&from_y, y + i, sizeof(Quarter));
    sum += from_x * from_y;
  };
  std::size_t i = 0;
  for (; i + 4 * kWidth <= n; i += 4 * kWidth) {
    for (std::size_t j = 0; j < 4; ++j) add(i + j * kWidth, sums[j]);
  }
  for (; i + kWidth <= n; i += kWidth) add(i, sums[0]);
  const Quarter all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  T total = 0;
  for (std::size_t j = 0; j < kWidth; j += 4)
    total += (all[j] + all[j + 1]) + (all[j + 2] + all[j + 3]);
  for (; i < n; ++i) total += x[i] * y[i];
  return total;
}

GPUFISH_CLONES void multiply_columns(const float* __restrict values,
                                     std::span<const std::size_t> ends, const float* vector,
                                     float* __restrict product) {
  std::size_t first = 0;
  for (const std::size_t end : ends) {
    const float weight = inner_product(values + first, vector, end - first);
    for (std::size_t line = 0; line < end - first; line += kFloatsInLine) {
      __builtin_prefetch(values + end + line);  // the next column
#pragma GCC unroll 1
      for (std::size_t i = 0; i < kFloatsInLine; ++i)
        product[line + i] += weight * values[first + line + i];
    }
    first = end;
  }
}

}  // namespace

GPUFISH_CLONES double dot(std::span<const double> x, std::span<const double> y) {
  return inner_product(x.data(), y.data(), x.size());
}

GPUFISH_CLONES void add_multiple(double weight, std::span<const double> x, std::span<double> y) {
  for (std::size_t i = 0; i < x.size(); ++i) y[i] += weight * x[i];
}

SquaredRoot::SquaredRoot(std::span<const double> root, std::size_t n) {
  for (; !root.empty(); root = root.subspan(n)) {
    std::size_t length = n;
    while (length > 0 && root[length - 1] == 0.0) --length;
    values_.insert(values_.end(), root.begin(), root.begin() + static_cast<long>(length));
    values_.resize(in_whole_lines(values_.size()));
    ends_.push_back(values_.size());
  }
}

void SquaredRoot::multiply(std::vector<double>& vector, AlignedVector<float>& work) const {
  // Scaled to a largest value of 1, any vector is within single precision's range.
  double largest = 0.0;
  for (const double value : vector) largest = std::max(largest, std::abs(value));
  if (largest == 0.0) return;
  const std::size_t size = in_whole_lines(vector.size());
  work.assign(2 * size, 0.0F);
  for (std::size_t i = 0; i < vector.size(); ++i) work[i] = static_cast<float>(vector[i] / largest);
  multiply_columns(values_.data(), ends_, work.data(), work.data() + size);
  for (std::size_t i = 0; i < vector.size(); ++i) vector[i] = work[size + i] * largest;
}

}  // namespace gpufish
