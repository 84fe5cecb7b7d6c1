#include "host/uncertainty/delta_method.hpp"

#include <algorithm>

#include "host/uncertainty/hessian.hpp"

namespace gpufish {
namespace {

constexpr std::size_t kMostDoublesAtOnce = std::size_t{1} << 22;

void set_values(Batch& batch, const Problem& problem, std::span<const int> slots,
                std::span<Fit> fits) {
  const std::size_t width = problem.outputs.size();
  std::vector<double> inputs;
  for (const Fit& fit : fits)
    inputs.insert(inputs.end(), fit.parameters.begin(), fit.parameters.end());
  std::vector<double> outputs(fits.size() * width);
  batch.run(Operation::kReport, slots, inputs, outputs);
  const double* output = outputs.data();
  for (Fit& fit : fits) {
    fit.values = fit.parameters;
    for (std::size_t i = 0; i < fit.standing.size(); ++i) {
      if (fit.standing[i] == Standing::kNoFish || fit.standing[i] == Standing::kUndetermined) {
        fit.values[i] = kMissing;
      }
    }
    for (std::size_t j = 0; j < width; ++j, ++output) {
      fit.values.push_back(std::isfinite(*output) ? *output : kMissing);
    }
  }
}

void set_parameter_variances(Fit& fit) {
  const std::size_t n = fit.parameters.size();
  fit.variances.assign(fit.values.size(), fit.covariance_root.empty() ? kMissing : 0.0);
  for (std::size_t row = 0; row < fit.covariance_root.size(); row += n) {
    for (std::size_t i = 0; i < n; ++i) {
      fit.variances[i] += fit.covariance_root[row + i] * fit.covariance_root[row + i];
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    if (fit.standing[i] != Standing::kFree) fit.variances[i] = kMissing;
  }
}

// An undetermined parameter has no row in the covariance, so its pass asks what depends on it.
void append_direction(const Fit& fit, std::size_t k, std::vector<double>& inputs) {
  const std::size_t n = fit.parameters.size();
  inputs.insert(inputs.end(), fit.parameters.begin(), fit.parameters.end());
  if (fit.standing[k] == Standing::kFree && !fit.covariance_root.empty()) {
    inputs.insert(inputs.end(), &fit.covariance_root[k * n], &fit.covariance_root[k * n] + n);
    return;
  }
  inputs.resize(inputs.size() + n);
  if (fit.standing[k] == Standing::kUndetermined) inputs[inputs.size() - n + k] = 1.0;
}

void add_slopes(std::span<const double> slopes, std::size_t k, Fit& fit) {
  const std::size_t n = fit.parameters.size();
  if (fit.standing[k] != Standing::kUndetermined) {
    for (std::size_t j = 0; j < slopes.size(); ++j) fit.variances[n + j] += slopes[j] * slopes[j];
    return;
  }
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    if (slopes[j] == 0.0 || std::isnan(fit.values[n + j])) continue;
    fit.values[n + j] = kMissing;
    if (fit.status == Status::kBoundary) fit.status = Status::kUnbounded;
  }
}

// An output's variance is the sum of its squared slopes along the rows of the covariance's root.
void set_variances(Batch& batch, const Problem& problem, std::span<const int> slots,
                   std::span<Fit> fits) {
  const std::size_t n = problem.parameters.size();
  const std::size_t width = problem.outputs.size();
  std::vector<int> rows;
  std::vector<double> inputs;
  inputs.reserve(2 * n * n * fits.size());
  for (std::size_t k = 0; k < n; ++k) {
    rows.insert(rows.end(), slots.begin(), slots.end());
    for (const Fit& fit : fits) append_direction(fit, k, inputs);
  }
  std::vector<double> slopes(rows.size() * width);
  batch.run(Operation::kReportSlope, rows, inputs, slopes);

  for (std::size_t f = 0; f < fits.size(); ++f) {
    Fit& fit = fits[f];
    set_parameter_variances(fit);
    for (std::size_t k = 0; k < n; ++k) {
      add_slopes(std::span(slopes).subspan((k * fits.size() + f) * width, width), k, fit);
    }
    for (std::size_t q = 0; q < fit.values.size(); ++q) {
      if (std::isnan(fit.values[q])) fit.variances[q] = kMissing;
    }
  }
}

void complete_group(Batch& batch, const Problem& problem, Detail detail, std::span<const int> slots,
                    std::span<Fit> fits) {
  const std::size_t area = problem.parameters.size() * problem.parameters.size();
  bool wants_slopes = detail == Detail::kVariances;
  if (wants_slopes || std::ranges::any_of(problem.parameters, &Parameter::log_count)) {
    const std::vector<double> all = hessians(batch, problem, slots, fits);
    for (std::size_t f = 0; f < fits.size(); ++f) {
      judge_curvature(problem, std::span(all).subspan(f * area, area), fits[f]);
      wants_slopes |= std::ranges::count(fits[f].standing, Standing::kUndetermined) > 0;
    }
  }
  set_values(batch, problem, slots, fits);
  if (wants_slopes) set_variances(batch, problem, slots, fits);
}

}  // namespace

void complete_fits(Batch& batch, const Problem& problem, Detail detail, std::span<const int> slots,
                   std::span<Fit> fits) {
  if (detail == Detail::kOptimum) return;
  const std::size_t n = problem.parameters.size();
  const std::size_t group =
      std::max<std::size_t>(1, kMostDoublesAtOnce / (n * (4 * n + problem.outputs.size())));
  for (std::size_t first = 0; first < fits.size(); first += group) {
    const std::size_t count = std::min(group, fits.size() - first);
    complete_group(batch, problem, detail, slots.subspan(first, count), fits.subspan(first, count));
  }
}

}  // namespace gpufish
