// Summaries of samples, and quantiles of standard distributions. Each gives NaN where it is not
// defined.
#pragma once

#include <span>
#include <vector>

namespace gpufish {

std::vector<double> without_missing(std::span<const double> values);
double mean_of(std::span<const double> values);
// With divisor n - 1.
double covariance_of(std::span<const double> x, std::span<const double> y);
double variance_of(std::span<const double> values);
// R's default, type 7. It reorders the values.
double quantile_of(std::span<double> values, double probability);

double normal_quantile(double probability);
double chi_squared_quantile(double probability, double degrees);
// The chance of a larger value.
double chi_squared_tail(double value, double degrees);
// The degrees of freedom may be infinite.
double student_quantile(double probability, double degrees);

}  // namespace gpufish
