#include "host/maths/lowess.hpp"

#include <algorithm>
#include <cmath>

#include "host/maths/statistics.hpp"

namespace gpufish {
namespace {

constexpr int kRobustRounds = 3;

double fit_line_at(int at, int neighbours, const std::vector<double>& values,
                   const std::vector<double>& trust) {
  const auto n = static_cast<int>(values.size());
  const int first = std::clamp(at - neighbours / 2, 0, n - neighbours);
  const double reach = std::max(at - first, first + neighbours - 1 - at);
  std::vector<double> weights(n);
  double total = 0.0;
  double centre = 0.0;
  for (int i = 0; i < n; ++i) {
    weights[i] = trust[i] * std::pow(std::max(0.0, 1.0 - std::pow(std::abs(i - at) / reach, 3)), 3);
    total += weights[i];
    centre += weights[i] * i;
  }
  if (total <= 0.0) return values[at];
  centre /= total;
  double spread = 0.0;
  for (int i = 0; i < n; ++i) spread += weights[i] / total * (i - centre) * (i - centre);
  const double lean = std::sqrt(spread) > 0.001 * (n - 1) ? (at - centre) / spread : 0.0;
  double fitted = 0.0;
  for (int i = 0; i < n; ++i)
    fitted += weights[i] / total * (1.0 + lean * (i - centre)) * values[i];
  return fitted;
}

}  // namespace

std::vector<double> lowess(const std::vector<double>& values, double span) {
  const auto n = static_cast<int>(values.size());
  const int neighbours = std::clamp(static_cast<int>(span * n + 1e-7), 2, n);
  std::vector<double> fitted(n);
  std::vector<double> trust(n, 1.0);
  std::vector<double> misses(n);
  for (int round = 0;; ++round) {
    for (int i = 0; i < n; ++i) {
      fitted[i] = fit_line_at(i, neighbours, values, trust);
      misses[i] = std::abs(values[i] - fitted[i]);
    }
    const double limit = 6.0 * quantile_of(misses, 0.5);
    if (round == kRobustRounds || limit <= 1e-7 * mean_of(misses)) return fitted;
    for (int i = 0; i < n; ++i) {
      trust[i] = std::pow(std::max(0.0, 1.0 - std::pow((values[i] - fitted[i]) / limit, 2)), 2);
    }
  }
}

}  // namespace gpufish
