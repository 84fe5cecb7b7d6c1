#include "host/optimise/vectors.hpp"

#include <cstring>

#include "host/optimise/clones.hpp"

namespace gpufish {
namespace {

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

}  // namespace

GPUFISH_CLONES double dot(std::span<const double> x, std::span<const double> y) {
  return inner_product(x.data(), y.data(), x.size());
}

GPUFISH_CLONES void add_multiple(double weight, std::span<const double> x, std::span<double> y) {
  for (std::size_t i = 0; i < x.size(); ++i) y[i] += weight * x[i];
}

}  // namespace gpufish
