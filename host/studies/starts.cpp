#include "host/studies/starts.hpp"

#include <algorithm>
#include <numeric>

#include "host/engine/base_fit.hpp"

namespace gpufish {
namespace {

// Far below any difference in likelihood that matters, and far above that of two converged
// searches.
constexpr double kSameObjective = 1e-3;
constexpr double kJitterInScales = 2.0;

double jittered(const Parameter& parameter, RandomStream stream) {
  for (int attempt = 0; attempt < 20; ++attempt) {
    const double shift = kJitterInScales * parameter.scale * stream.normal();
    const double value = parameter.positive ? parameter.start * std::exp(shift / parameter.start)
                                            : parameter.start + shift;
    if (value > parameter.lowest && value < parameter.highest) return value;
  }
  return parameter.start;
}

double objective_or_worst(const Fit& fit) {
  return std::isfinite(fit.objective) ? fit.objective : kInfinity;
}

}  // namespace

int Starts::reached_best() const {
  const auto count = std::ranges::count_if(
      fits, [&](const Fit& fit) { return fit.objective <= best.objective + kSameObjective; });
  return std::max(1, static_cast<int>(count));  // the winner may have got there only when polished
}

bool Starts::best_is_rare() const {
  return fits.size() > 1 &&
         (reached_best() < 2 || 10 * std::int64_t{reached_best()} < std::ssize(fits));
}

Starts run_starts(const Problem& problem, int count, std::uint64_t seed, const Machine& machine,
                  const Fit* known) {
  Starts result{std::vector<Fit>(count), std::vector(count, -1)};
  FitJob job = cold_job(problem);
  job.tasks = count;
  if (known != nullptr) job.options = rough(job.options);
  job.adjust_start = [&](int task, Start& start) {
    for (std::uint32_t i = 0; task > 0 && i < start.point.size(); ++i) {
      start.point[i] = jittered(problem.parameters[i],
                                {{seed, static_cast<std::uint32_t>(task), Purpose::kStart}, i});
    }
  };
  job.collect = [&](int task, const Fit& fit) {
    result.fits[task] = {static_cast<const FitSummary&>(fit), fit.parameters, {}, {}, fit.values};
  };
  run_fits(problem, machine, job);

  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](int start) { return objective_or_worst(result.fits[start]); });
  for (const int start : order) {
    const Fit& fit = result.fits[start];
    if (!is_stationary(fit.status)) continue;
    if (result.optima.empty() ||
        fit.objective > result.fits[result.optima.back().best_start].objective + kSameObjective) {
      result.optima.push_back({start, 0});
    }
    ++result.optima.back().starts;
    result.optimum_of[start] = static_cast<int>(result.optima.size()) - 1;
  }

  // A search that did not converge wins only if it is lower by more than rounding.
  const Fit* winner = &result.fits[order[0]];
  if (!result.optima.empty()) {
    const Fit& settled = result.fits[result.optima[0].best_start];
    if (settled.objective <= winner->objective + kSameObjective) winner = &settled;
  }
  if (known != nullptr && has_estimates(known->status) &&
      !(winner->objective < known->objective - kSameObjective)) {
    result.best = *known;
    return result;
  }
  FitJob polish = cold_job(problem);
  polish.start.point = winner->parameters;
  result.best = fit_once(problem, machine, polish);
  result.best.evaluations += winner->evaluations;
  return result;
}

}  // namespace gpufish
