#include "host/replicates/covariance_draws.hpp"

#include <fmt/format.h>

#include "host/engine/effects.hpp"
#include "host/optimise/vectors.hpp"

namespace gpufish {
namespace {

constexpr int kMostTries = 1000;
constexpr int kDrawsAtOnce = 256;

}  // namespace

void draw_about(const Fit& fit, RandomStream stream, std::span<double> point) {
  const std::size_t n = point.size();
  std::ranges::copy(fit.parameters, point.begin());
  for (std::size_t k = 0; k < n; ++k)
    add_multiple(stream.normal(), std::span(fit.covariance_root).subspan(k * n, n), point);
}

bool settle_draw(const Problem& problem, const Fit& fit, std::span<double> point) {
  bool is_inside = true;
  for (std::size_t i = 0; i < point.size(); ++i) {
    const Parameter& x = problem.parameters[i];
    if (x.in_draws == InDraws::kHeld) point[i] = fit.parameters[i];
    if (x.in_draws == InDraws::kBounded && (point[i] < x.lowest || point[i] > x.highest))
      is_inside = false;
  }
  return is_inside;
}

ReplicateSummary CovarianceDraws::summary(const Replicates& replicates) const {
  const std::int64_t kept = std::ssize(replicates.fits) - replicates.failures();
  std::int64_t discarded = -kept;
  for (const FitSummary& fit : replicates.fits) discarded += fit.evaluations;
  return {fmt::format("Draws from the covariance: {} kept, {} out of bounds; the base fit, with "
                      "their central interval",
                      kept, discarded),
          {{"draws_discarded", discarded}}};
}

void CovarianceDraws::run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                          const Machine& machine, Replicates& result) const {
  if (!base.positive_definite() || !has_estimates(base.status)) return;
  const std::size_t n = problem.parameters.size();
  const std::size_t width = problem.outputs.size();
  const auto size = static_cast<int>(result.fits.size());
  for_each_task((size + kDrawsAtOnce - 1) / kDrawsAtOnce, machine, [&](int block) {
    const int first = block * kDrawsAtOnce;
    const std::size_t count = std::min(kDrawsAtOnce, size - first);
    std::vector<double> points(count * n);
    for (std::uint32_t r = first; r < first + count; ++r) {
      FitSummary& fit = result.fits[r];
      while (fit.status != Status::kConverged && fit.evaluations < kMostTries) {
        const RandomStream stream({plan.seed, result.first + r, Purpose::kParametric},
                                  fit.evaluations++);
        const auto point = std::span(points).subspan((r - first) * n, n);
        draw_about(base, stream, point);
        fit.status =
            settle_draw(problem, base, point) ? Status::kConverged : Status::kOutOfEvaluations;
      }
    }
    const auto batch = problem.kernels->make_batch({machine.host_backend(), 1}, {});
    batch->set_data(0, problem.data);
    std::vector<double> outputs(count * width);
    batch->run(Operation::kReport, std::vector(count, 0), points, outputs);
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t q = 0; q < n + width && succeeded(result.fits[first + i].status); ++q) {
        const double value = q < n ? points[i * n + q] : outputs[i * width + q - n];
        if (std::isfinite(value + base.values[q])) result.values[q][first + i] = value;
      }
    }
  });
  add_effects_uncertainty(problem, result.values, plan.seed, result.first, machine);
}

}  // namespace gpufish
