#include "host/uncertainty/estimates.hpp"

#include <algorithm>

#include "host/maths/statistics.hpp"

namespace gpufish {
namespace {

void set_interval(Estimate& row, double degrees) {
  const double half = student_quantile(0.975, degrees) * row.se;
  if (std::isnan(half)) return;
  const bool on_log_scale = row.quantity.positive && row.estimate > 0.0;
  const double lower =
      on_log_scale ? row.estimate * std::exp(-half / row.estimate) : row.estimate - half;
  const double upper =
      on_log_scale ? row.estimate * std::exp(half / row.estimate) : row.estimate + half;
  const double floor = row.quantity.positive ? 0.0 : -kInfinity;
  row.lower = std::max({lower, row.quantity.lowest, floor});
  row.upper = std::max(std::min(upper, row.quantity.highest), row.estimate);
}

// It reorders the sample.
Estimate summary_of(const Quantity& quantity, std::span<double> sample) {
  Estimate row{.quantity = quantity, .mean = mean_of(sample)};
  row.se = row.spread = std::sqrt(variance_of(sample));
  row.estimate = quantile_of(sample, 0.5);
  return row;
}

// A parameter on a bound has no variance, and is left out.
double mean_variance(std::span<const double> values, std::span<const float> variances) {
  double sum = 0.0;
  double count = 0.0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i]) || std::isnan(variances[i])) continue;
    sum += variances[i];
    count += 1.0;
  }
  return count > 0.0 ? sum / count : kMissing;
}

}  // namespace

std::vector<Estimate> estimates_of(const Problem& problem, const Fit& fit) {
  std::vector<Estimate> rows;
  for (const Quantity& quantity : problem.quantities()) {
    const std::size_t q = rows.size();
    const double se = has_estimates(fit.status) ? std::sqrt(fit.variances[q]) : kMissing;
    set_interval(rows.emplace_back(Estimate{quantity, fit.values[q], se}), kInfinity);
  }
  return rows;
}

std::vector<Estimate> estimates_and_figures(const Problem& problem, const Fit& fit) {
  std::vector<Estimate> rows = estimates_of(problem, fit);
  if (!problem.figures) return rows;
  for (const Figure& figure : problem.figures(fit.parameters))
    rows.push_back({figure.quantity, figure.value});
  return rows;
}

std::vector<Estimate> estimates_of(const Problem& problem, const Replicates& replicates,
                                   int threads) {
  const std::vector<Quantity> quantities = problem.quantities();
  std::vector<Estimate> rows(quantities.size());
  for_each_task(static_cast<int>(rows.size()), {.threads = threads}, [&](int q) {
    std::vector<double> sample = without_missing(replicates.values[q]);
    const auto n = static_cast<double>(sample.size());
    Estimate& row = rows[q] = summary_of(quantities[q], sample);
    const double between = row.spread * row.spread;

    double degrees = n - 1.0;
    if (!replicates.variances.empty()) {
      // Rubin (1987), section 3.1.
      const double added = (1.0 + 1.0 / n) * between;
      const double total = mean_variance(replicates.values[q], replicates.variances[q]) + added;
      row.se = std::sqrt(total);
      degrees = added > 0.0 ? degrees * (total / added) * (total / added) : kInfinity;
    }
    set_interval(row, degrees);
  });
  return rows;
}

std::vector<Estimate> posterior_estimates(const Problem& problem,
                                          const std::vector<std::vector<double>>& draws) {
  std::vector<Estimate> rows;
  for (const Quantity& quantity : problem.quantities()) {
    std::vector<double> sample = without_missing(draws[rows.size()]);
    Estimate& row = rows.emplace_back(summary_of(quantity, sample));
    row.lower = quantile_of(sample, 0.025);
    row.upper = quantile_of(sample, 0.975);
  }
  return rows;
}

}  // namespace gpufish
