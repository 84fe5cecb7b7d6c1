#include "host/studies/mixing.hpp"

#include <unsupported/Eigen/FFT>

#include <algorithm>
#include <bit>

#include "host/maths/statistics.hpp"

namespace gpufish {
namespace {

struct Halves {
  std::vector<double> values;
  std::size_t length;

  std::size_t count() const { return values.size() / length; }
  std::span<const double> operator[](std::size_t i) const {
    return std::span(values).subspan(i * length, length);
  }
};

// An odd chain loses its middle draw.
template <class Transform>
Halves halves_of(std::span<const double> draws, std::size_t length, const Transform& transform) {
  Halves halves{{}, length / 2};
  for (std::size_t i = 0; i < draws.size(); ++i) {
    if (length % 2 == 0 || i % length != length / 2) halves.values.push_back(transform(draws[i]));
  }
  return halves;
}

// Ties share their mean rank.
Halves normal_scores(Halves halves) {
  std::vector<std::pair<double, std::size_t>> order;
  for (const double value : halves.values) order.emplace_back(value, order.size());
  std::ranges::sort(order);
  for (std::size_t first = 0, end = 0; first < order.size(); first = end) {
    while (end < order.size() && order[end].first == order[first].first) ++end;
    const double rank = 0.5 * static_cast<double>(first + end + 1);
    const double score =
        normal_quantile((rank - 0.375) / (static_cast<double>(order.size()) + 0.25));
    for (std::size_t i = first; i < end; ++i) halves.values[order[i].second] = score;
  }
  return halves;
}

struct Variances {
  double within;
  double pooled;
};

Variances variances_of(const Halves& halves) {
  std::vector<double> means;
  std::vector<double> variances;
  for (std::size_t i = 0; i < halves.count(); ++i) {
    means.push_back(mean_of(halves[i]));
    variances.push_back(variance_of(halves[i]));
  }
  const double within = mean_of(variances);
  return {within, within * (1.0 - 1.0 / static_cast<double>(halves.length)) + variance_of(means)};
}

double rhat_of(const Halves& halves) {
  const Variances variances = variances_of(halves);
  return std::sqrt(variances.pooled / variances.within);
}

// By lag, averaged over the chains.
std::vector<double> autocovariances(const Halves& halves) {
  Eigen::FFT<double> fft;
  std::vector<double> series;
  std::vector<std::complex<double>> spectrum;
  std::vector<std::complex<double>> power(std::bit_ceil(2 * halves.length));
  for (std::size_t i = 0; i < halves.count(); ++i) {
    const double mean = mean_of(halves[i]);
    series.assign(power.size(), 0.0);
    std::ranges::transform(halves[i], series.begin(), [&](double x) { return x - mean; });
    fft.fwd(spectrum, series);
    for (std::size_t k = 0; k < power.size(); ++k)
      power[k] += std::norm(spectrum[k]) / static_cast<double>(halves.values.size());
  }
  fft.inv(series, power);
  return series;
}

// Pairs of lags are summed while they are positive, and made to fall (Geyer 1992).
double effective_size(const Halves& halves) {
  const Variances variances = variances_of(halves);
  if (!(variances.pooled > 0.0)) return kMissing;
  const std::vector<double> covariance = autocovariances(halves);
  const auto correlation = [&](std::size_t lag) {
    return lag == 0 ? 1.0 : 1.0 - (variances.within - covariance[lag]) / variances.pooled;
  };
  const auto pair = [&](std::size_t lag) { return correlation(lag) + correlation(lag + 1); };
  double sum = 0.0;
  double ceiling = kInfinity;
  std::size_t lag = 0;
  for (; lag + 5 < halves.length && pair(lag) > 0.0; lag += 2)
    sum += ceiling = std::min(ceiling, pair(lag));
  const double last = pair(lag) >= 0.0 ? correlation(lag) : std::max(correlation(lag), 0.0);
  const auto size = static_cast<double>(halves.values.size());
  return size / std::max(2.0 * (lag == 0 ? 1.0 : sum) - 1.0 + last, 1.0 / std::log10(size));
}

}  // namespace

Mixing mixing_of(std::span<const double> draws, int chains) {
  const std::size_t length = draws.size() / chains;
  if (length < 6 || !(variance_of(draws) > 0.0)) return {};
  std::vector<double> sorted(draws.begin(), draws.end());
  const double median = quantile_of(sorted, 0.5);
  const Halves bulk = normal_scores(halves_of(draws, length, std::identity{}));
  const Halves folded =
      normal_scores(halves_of(draws, length, [&](double x) { return std::abs(x - median); }));
  const auto tail = [&](double probability) {
    const double cut = quantile_of(sorted, probability);
    return effective_size(halves_of(draws, length, [&](double x) { return x <= cut ? 1.0 : 0.0; }));
  };
  const double low = tail(0.05);
  const double high = tail(0.95);
  return {std::max(rhat_of(bulk), rhat_of(folded)), effective_size(bulk),
          std::isnan(low + high) ? kMissing : std::min(low, high)};
}

}  // namespace gpufish
