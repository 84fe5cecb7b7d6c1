#include "host/engine/delta_method.hpp"

#include <algorithm>

#include "host/engine/hessian.hpp"
#include "host/engine/machine.hpp"
#include "kernels/laplace/batch.hpp"

namespace gpufish {
namespace {

constexpr std::size_t kMostDoublesAtOnce = std::size_t{1} << 22;

// A ridge's direction is known only roughly, so a smaller change along it does not count.
constexpr double kRidgeShare = 1e-3;

void copy_row(const std::vector<double>& matrix, std::size_t n, std::size_t k, double* row) {
  if (!matrix.empty()) std::copy_n(&matrix[k * n], n, row);
}

void set_values(std::span<const double> outputs, Fit& fit) {
  const std::size_t n = fit.parameters.size();
  fit.values.resize(n + outputs.size());
  for (std::size_t i = 0; i < n; ++i)
    fit.values[i] = has_run_off(fit.states[i]) ? kMissing : fit.parameters[i];
  for (std::size_t j = 0; j < outputs.size(); ++j)
    fit.values[n + j] = std::isfinite(outputs[j]) ? outputs[j] : kMissing;
}

void set_values(Batch& batch, const Problem& problem, std::span<const int> slots,
                std::span<Fit> fits) {
  const std::size_t width = problem.outputs.size();
  std::vector<double> outputs(fits.size() * width);
  batch.run(Operation::kReport, slots, stacked_parameters(fits), outputs);
  for (std::size_t f = 0; f < fits.size(); ++f) {
    const auto own = std::span(outputs).subspan(f * width, width);
    set_values(own, fits[f]);
    fits[f].effects.assign(own.end() - std::ssize(problem.effects), own.end());
  }
}

void set_truths(laplace::EffectsBatch& batch, std::span<const int> slots, std::span<Fit> fits) {
  if (batch.truth().empty()) return;
  std::vector<double> points;
  for (std::size_t f = 0; f < fits.size(); ++f)
    points.insert(points.end(), batch.truth().begin(), batch.truth().end());
  const std::vector<double> outputs = batch.at_drawn_effects(Operation::kReport, slots, points);
  const auto width = std::ssize(outputs) / std::ssize(fits);
  for (int f = 0; f < std::ssize(fits); ++f)
    fits[f].truths.assign(outputs.begin() + f * width, outputs.begin() + (f + 1) * width);
}

void add_effects_variances(laplace::EffectsBatch& batch, std::span<const int> slots,
                           std::span<Fit> fits) {
  const std::vector<double> variances = batch.own_variances(slots, stacked_parameters(fits));
  const double* own = variances.data();
  for (Fit& fit : fits) {
    const bool has_limit = std::ranges::count(fit.states, ParameterState::kAtLimit) > 0;
    for (double& variance : std::span(fit.variances).subspan(fit.parameters.size())) {
      variance += *own++;
      if (has_limit && variance == 0.0) variance = kMissing;  // as for that standard deviation
    }
  }
}

void set_parameter_variances(const Problem& problem, Fit& fit) {
  const std::size_t n = fit.parameters.size();
  fit.variances.assign(fit.values.size(), fit.covariance_root.empty() ? kMissing : 0.0);
  for (std::size_t row = 0; row < fit.covariance_root.size(); row += n) {
    for (std::size_t i = 0; i < n; ++i) {
      fit.variances[i] += fit.covariance_root[row + i] * fit.covariance_root[row + i];
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    if (fit.states[i] != ParameterState::kFree) fit.variances[i] = kMissing;
  }
  for (std::size_t i = 0; i < fit.ridges.size(); ++i) {
    if (std::abs(fit.ridges[i]) > kRidgeShare * problem.parameters[i % n].scale)
      fit.variances[i % n] = kMissing;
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

// Takes away every output that moves by more than `share` of itself along some direction.
template <class SetDirection>
void withdraw_outputs(Batch& batch, const Problem& problem, std::span<const int> slots,
                      std::span<Fit> fits, double share, const SetDirection& set_direction) {
  const std::vector<double> moved = spreads(batch, problem, slots, fits, set_direction);
  const double* by = moved.data();
  for (Fit& fit : fits) {
    for (double& value : std::span(fit.values).subspan(fit.parameters.size())) {
      if (std::sqrt(*by++) <= share * std::abs(value) || std::isnan(value)) continue;
      value = kMissing;
      if (fit.status == Status::kBoundary) fit.status = Status::kUnbounded;
    }
  }
}

void withdraw_undetermined(Batch& batch, const Problem& problem, std::span<const int> slots,
                           std::span<Fit> fits) {
  const auto any_with = [&](ParameterState state) {
    return std::ranges::any_of(
        fits, [&](const Fit& fit) { return std::ranges::count(fit.states, state) > 0; });
  };
  if (any_with(ParameterState::kUndetermined)) {
    withdraw_outputs(batch, problem, slots, fits, 0.0,
                     [](const Fit& fit, std::size_t k, double* row) {
                       row[k] = fit.states[k] == ParameterState::kUndetermined ? 1.0 : 0.0;
                     });
  }
  if (any_with(ParameterState::kOnRidge)) {
    withdraw_outputs(batch, problem, slots, fits, kRidgeShare,
                     [](const Fit& fit, std::size_t k, double* row) {
                       copy_row(fit.ridges, fit.parameters.size(), k, row);
                     });
  }
}

void set_root_direction(const Fit& fit, std::size_t k, double* row) {
  copy_row(fit.covariance_root, fit.parameters.size(), k, row);
}

// An output's variance is the sum of its squared slopes along the rows of the covariance's root.
void set_variances(Batch& batch, const Problem& problem, std::span<const int> slots,
                   std::span<Fit> fits) {
  const std::size_t n = problem.parameters.size();
  const auto sums = spreads(batch, problem, slots, fits, set_root_direction);
  const double* sum = sums.data();
  for (Fit& fit : fits) {
    set_parameter_variances(problem, fit);
    for (std::size_t q = n; q < fit.values.size(); ++q, ++sum) {
      fit.variances[q] += std::isnan(fit.values[q]) ? kMissing : *sum;
    }
  }
}

void complete_group(Batch& batch, const Problem& problem, Detail detail, std::span<const int> slots,
                    std::span<Fit> fits, int threads) {
  if (takes_hessians(problem, detail)) {
    const std::vector<double> all = hessians(batch, problem, slots, fits);
    const std::size_t area = all.size() / fits.size();
    share_out(fits.size(), 1 + kMostDoublesAtOnce / 256 / area, {.threads = threads},
              [&](std::size_t first, std::size_t end) {
                for (std::size_t f = first; f < end; ++f)
                  judge_curvature(problem, std::span(all).subspan(f * area, area), fits[f]);
              });
  } else if (!problem.effects.empty()) {
    judge_limits(batch, problem, slots, fits);
  }
  set_values(batch, problem, slots, fits);
  withdraw_undetermined(batch, problem, slots, fits);
  if (detail == Detail::kVariances) set_variances(batch, problem, slots, fits);
  auto* inner = dynamic_cast<laplace::EffectsBatch*>(&batch);
  if (inner == nullptr) return;
  set_truths(*inner, slots, fits);
  if (detail == Detail::kVariances) add_effects_variances(*inner, slots, fits);
}

}  // namespace

// Only the Hessian tells a minimum from an asymptote or a saddle.
bool takes_hessians(const Problem& problem, Detail detail) {
  return detail == Detail::kVariances || (detail == Detail::kValues && problem.plateaus);
}

bool complete_plain_fit(const Problem& problem, Detail detail, std::span<const double> curvatures,
                        std::span<const double> outputs, std::span<const double> variances,
                        Fit& fit) {
  if (detail == Detail::kOptimum) return true;
  const std::size_t n = fit.parameters.size();
  if (takes_hessians(problem, detail) &&
      !judge_plain_minimum(problem, curvatures, variances.first(n), fit))
    return false;
  set_values(outputs, fit);
  if (detail != Detail::kVariances) return true;
  fit.variances.resize(variances.size());
  for (std::size_t q = 0; q < variances.size(); ++q) {
    const bool has_one =
        q < n ? fit.states[q] == ParameterState::kFree : !std::isnan(fit.values[q]);
    fit.variances[q] = has_one ? variances[q] : kMissing;
  }
  return true;
}

void complete_fits(Batch& batch, const Problem& problem, Detail detail, std::span<const int> slots,
                   std::span<Fit> fits, int threads) {
  if (detail == Detail::kOptimum) return;
  const std::size_t n = problem.parameters.size();
  const std::size_t each = takes_hessians(problem, detail) ? n * (4 * n + problem.outputs.size())
                                                           : n + problem.outputs.size();
  const std::size_t group = std::max<std::size_t>(threads, kMostDoublesAtOnce / each);
  for (std::size_t first = 0; first < fits.size(); first += group) {
    const std::size_t count = std::min(group, fits.size() - first);
    complete_group(batch, problem, detail, slots.subspan(first, count), fits.subspan(first, count),
                   threads);
  }
}

std::vector<double> output_variances(Batch& batch, const Problem& problem, const Fit& fit) {
  return spreads(batch, problem, std::array{0}, {&fit, 1}, set_root_direction);
}

}  // namespace gpufish
