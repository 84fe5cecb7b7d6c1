#include "host/maths/statistics.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

#include <algorithm>
#include <iterator>

#include "models/core/number.hpp"

namespace gpufish {
namespace {

using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

}  // namespace

std::vector<double> without_missing(std::span<const double> values) {
  std::vector<double> kept;
  kept.reserve(values.size());
  std::ranges::copy_if(values, std::back_inserter(kept), [](double x) { return !std::isnan(x); });
  return kept;
}

double mean_of(std::span<const double> values) {
  if (values.empty()) return kMissing;
  // Summed about the first value, so that a constant sample has exactly no variance.
  double sum = 0.0;
  for (const double value : values) sum += value - values[0];
  return values[0] + sum / static_cast<double>(values.size());
}

double covariance_of(std::span<const double> x, std::span<const double> y) {
  if (x.size() < 2) return kMissing;
  const double mean_x = mean_of(x);
  const double mean_y = x.data() == y.data() ? mean_x : mean_of(y);
  double sum = 0.0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += (x[i] - mean_x) * (y[i] - mean_y);
  return sum / static_cast<double>(x.size() - 1);
}

double variance_of(std::span<const double> values) { return covariance_of(values, values); }

double quantile_of(std::span<double> values, double probability) {
  if (values.empty()) return kMissing;
  const double position = probability * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(position);
  std::nth_element(values.begin(), below, values.end());
  const double share = position - std::floor(position);
  if (share == 0.0 || std::isinf(*below)) return *below;
  return *below + share * (*std::min_element(below + 1, values.end()) - *below);
}

double normal_quantile(double probability) {
  return boost::math::quantile(boost::math::normal_distribution<double, InDouble>(), probability);
}

double chi_squared_quantile(double probability, double degrees) {
  return boost::math::quantile(boost::math::chi_squared_distribution<double, InDouble>(degrees),
                               probability);
}

double chi_squared_tail(double value, double degrees) {
  if (!(degrees > 0.0) || !std::isfinite(value)) return kMissing;
  return boost::math::cdf(boost::math::complement(
      boost::math::chi_squared_distribution<double, InDouble>(degrees), value));
}

double student_quantile(double probability, double degrees) {
  if (!(degrees > 0.0)) return kMissing;
  if (degrees > 1e9) return normal_quantile(probability);
  return boost::math::quantile(boost::math::students_t_distribution<double, InDouble>(degrees),
                               probability);
}

}  // namespace gpufish
