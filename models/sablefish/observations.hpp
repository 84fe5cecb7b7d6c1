// The likelihood of the catches, the series and the age compositions, and their simulation.
#pragma once

#include "models/sablefish/stock.hpp"

namespace gpufish::sablefish {

// Keeps logarithms and variances finite.
inline constexpr double kTiny = 1e-6;

// The agency's program halves its squared residuals twice.
inline double inflation(const Settings& settings) { return settings.as_published ? 2.0 : 1.0; }
inline double catch_variance(const Settings& settings) {
  return inflation(settings) * settings.controls.sigma_catch * settings.controls.sigma_catch;
}
inline double tiny_in(int series) { return series >= kCpue1 ? kTiny : 0.0; }
inline double series_variance(const Settings& settings, int series, const Observation& each) {
  return inflation(settings) * (each.variance + 0.5 * tiny_in(series));
}

// What one fish at the start of the year adds to a series, before catchability.
Real weight_in(const Data& data, const Settings& settings, const Sex& own, int series, int sex,
               int a);

// It returns each datum's prediction: the catches by sex, then the series, and then the samples by
// fleet and sex. Those of the series are outputs.
Vector observe(Model& model, const Data& data, const Settings& settings, const Parameters& par,
               const std::vector<Sex>& stock);

}  // namespace gpufish::sablefish
