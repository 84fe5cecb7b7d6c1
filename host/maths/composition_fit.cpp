#include "host/maths/composition_fit.hpp"

#include <cmath>
#include <numeric>

#include "host/maths/statistics.hpp"
#include "models/at_age/composition.hpp"

namespace gpufish {

CompositionFit::Moments CompositionFit::moments(std::span<const double> shares) const {
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  Moments result{std::inner_product(shares.begin(), shares.end(), classes.begin(), 0.0) / total};
  for (std::size_t c = 0; c < classes.size(); ++c)
    result.variance += shares[c] / total * std::pow(classes[c] - result.mean, 2);
  return result;
}

double CompositionFit::effective_size() const {
  double variances = 0.0;
  double squares = 0.0;
  for (std::size_t c = 0; c < predicted.size(); ++c) {
    variances += predicted[c] * (1.0 - predicted[c]);
    squares += std::pow(observed[c] - predicted[c], 2);
  }
  return variances / squares;
}

std::vector<double> CompositionFit::residuals(double fish) const {
  return tabulated(static_cast<int>(predicted.size()), [&](int c) {
    return at_age::pearson_residual(observed[c], predicted[c], fish);
  });
}

double sdnr_of(std::span<const double> residuals) {
  const auto classes = static_cast<double>(residuals.size());
  return std::sqrt(variance_of(residuals) * (classes - 1.0) / classes);
}

double francis_weight(std::span<const CompositionFit> series) {
  std::vector<double> residuals;
  for (const CompositionFit& sample : series) {
    if (!(sample.size > 0.0)) continue;
    const auto [mean, variance] = sample.moments(sample.predicted);
    residuals.push_back((sample.moments(sample.observed).mean - mean) /
                        std::sqrt(variance / sample.size));
  }
  return 1.0 / variance_of(residuals);
}

}  // namespace gpufish
