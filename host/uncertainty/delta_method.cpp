#include "host/uncertainty/delta_method.hpp"

#include <algorithm>

#include "host/uncertainty/hessian.hpp"

namespace gpufish {
namespace {

constexpr std::size_t kMostDoublesAtOnce = std::size_t{1} << 22;

void set_values(Batch& batch, const Problem& problem, std::span<const int> slots,
                std::span<Fit> fits) {
  const std::size_t width = problem.outputs.size();
  std::vector<double> outputs(fits.size() * width);
  batch.run(Operation::kReport, slots, stacked_parameters(fits), outputs);
  const double* output = outputs.data();
  for (Fit& fit : fits) {
    fit.values.reserve(fit.parameters.size() + width);
    fit.values.assign(fit.parameters.begin(), fit.parameters.end());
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

// For each fit and output, the sum of squared slopes along n directions. set_direction(fit, k, row)
// fills a row that starts as zeros.
template <class SetDirection>
std::vector<double> spreads(Batch& batch, const Problem& problem, std::span<const int> slots,
                            std::span<const Fit> fits, const SetDirection& set_direction) {
  const std::size_t n = problem.parameters.size();
  const std::size_t at_once = spread_directions(static_cast<int>(n));
  std::vector<int> rows;
  std::vector<double> inputs;
  inputs.reserve(fits.size() * n * (1 + at_once));
  for (std::size_t first = 0; first < n; first += at_once) {
    rows.insert(rows.end(), slots.begin(), slots.end());
    for (const Fit& fit : fits) {
      inputs.insert(inputs.end(), fit.parameters.begin(), fit.parameters.end());
      const std::size_t start = inputs.size();
      inputs.resize(start + at_once * n);
      for (std::size_t k = first; k < std::min(n, first + at_once); ++k) {
        set_direction(fit, k, &inputs[start + (k - first) * n]);
      }
    }
  }
  std::vector<double> sums(rows.size() * problem.outputs.size());
  batch.run(Operation::kReportSpread, rows, inputs, sums);
  const std::size_t size = fits.size() * problem.outputs.size();
  for (std::size_t i = size; i < sums.size(); ++i) sums[i % size] += sums[i];
  sums.resize(size);
  return sums;
}

// Takes away every output that an undetermined parameter moves.
void withdraw_undetermined(Batch& batch, const Problem& problem, std::span<const int> slots,
                           std::span<Fit> fits) {
  const auto moved =
      spreads(batch, problem, slots, fits, [](const Fit& fit, std::size_t k, double* row) {
        row[k] = fit.standing[k] == Standing::kUndetermined ? 1.0 : 0.0;
      });
  const double* by = moved.data();
  for (Fit& fit : fits) {
    for (double& value : std::span(fit.values).subspan(fit.parameters.size())) {
      if (*by++ == 0.0 || std::isnan(value)) continue;
      value = kMissing;
      if (fit.status == Status::kBoundary) fit.status = Status::kUnbounded;
    }
  }
}

// An output's variance is the sum of its squared slopes along the rows of the covariance's root.
void set_variances(Batch& batch, const Problem& problem, std::span<const int> slots,
                   std::span<Fit> fits) {
  const std::size_t n = problem.parameters.size();
  const auto sums =
      spreads(batch, problem, slots, fits, [n](const Fit& fit, std::size_t k, double* row) {
        if (!fit.covariance_root.empty()) std::copy_n(&fit.covariance_root[k * n], n, row);
      });
  const double* sum = sums.data();
  for (Fit& fit : fits) {
    set_parameter_variances(fit);
    for (std::size_t q = n; q < fit.values.size(); ++q, ++sum) {
      fit.variances[q] += std::isnan(fit.values[q]) ? kMissing : *sum;
    }
  }
}

void complete_group(Batch& batch, const Problem& problem, Detail detail, std::span<const int> slots,
                    std::span<Fit> fits) {
  const std::size_t area = problem.parameters.size() * problem.parameters.size();
  bool undetermined = false;
  if (detail == Detail::kVariances ||
      std::ranges::any_of(problem.parameters, &Parameter::log_count)) {
    const std::vector<double> all = hessians(batch, problem, slots, fits);
    for (std::size_t f = 0; f < fits.size(); ++f) {
      judge_curvature(problem, std::span(all).subspan(f * area, area), fits[f]);
      undetermined |= std::ranges::count(fits[f].standing, Standing::kUndetermined) > 0;
    }
  }
  set_values(batch, problem, slots, fits);
  if (undetermined) withdraw_undetermined(batch, problem, slots, fits);
  if (detail == Detail::kVariances) set_variances(batch, problem, slots, fits);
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
