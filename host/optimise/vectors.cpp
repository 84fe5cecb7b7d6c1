#include "host/optimise/vectors.hpp"

#include "host/optimise/clones.hpp"

namespace gpufish {
namespace {

// Two cache lines of running sums, which the compiler keeps in registers.
template <class X, class Y>
double inner_product(const X* x, const Y* y, std::size_t n) {
  using Four [[gnu::vector_size(32)]] = double;
  Four sums[4] = {};
  const auto add = [&](std::size_t i, Four& sum) {
    sum += Four{x[i], x[i + 1], x[i + 2], x[i + 3]} * Four{y[i], y[i + 1], y[i + 2], y[i + 3]};
  };
  std::size_t i = 0;
  for (; i + 16 <= n; i += 16) {
#pragma GCC unroll 4
    for (std::size_t j = 0; j < 4; ++j) add(i + 4 * j, sums[j]);
  }
  for (; i + 4 <= n; i += 4) add(i, sums[0]);
  const Four all = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  double total = (all[0] + all[1]) + (all[2] + all[3]);
  for (; i < n; ++i) total += double{x[i]} * y[i];
  return total;
}

}  // namespace

GPUFISH_CLONES double dot(std::span<const double> x, std::span<const double> y) {
  return inner_product(x.data(), y.data(), x.size());
}

GPUFISH_CLONES double dot(std::span<const float> x, std::span<const double> y) {
  return inner_product(x.data(), y.data(), x.size());
}

GPUFISH_CLONES double dot(std::span<const float> x, std::span<const float> y) {
  return inner_product(x.data(), y.data(), x.size());
}

GPUFISH_CLONES void add_multiple(double weight, std::span<const double> x, std::span<double> y) {
  for (std::size_t i = 0; i < x.size(); ++i) y[i] += weight * x[i];
}

}  // namespace gpufish
