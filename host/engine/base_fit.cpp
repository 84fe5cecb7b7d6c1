#include "host/engine/base_fit.hpp"

#include <cmath>
#include <numeric>

#include "host/engine/effects.hpp"

namespace gpufish {
namespace {

// Whether Newton's step is too short to matter: under a millionth of a standard error.
bool is_polished(const Fit& fit) {
  double squared = 0.0;
  for (std::size_t row = 0; row < fit.covariance_root.size(); row += fit.gradient.size()) {
    const double along = std::inner_product(fit.gradient.begin(), fit.gradient.end(),
                                            &fit.covariance_root[row], 0.0);
    squared += along * along;
  }
  return fit.status == Status::kConverged && squared < 1e-12;
}

}  // namespace

Fit fit_once(const Problem& problem, const Machine& machine, FitJob job) {
  constexpr int kMostRestarts = 4;
  Fit fit;
  int evaluations = 0;
  job.tasks = 1;
  job.is_single = true;
  job.detail = Detail::kVariances;
  job.options.distance_tolerance = 1e-13;
  job.collect = [&](int, const Fit& result) { fit = result; };
  // A search brings the gradient down by about equal factors in equal times.
  double first_gap = 0.0;
  double share = 0.0;
  if (machine.search_progress) {
    job.watch = [&](const Lbfgs& search) {
      const double gap = std::log(search.max_gradient() / (0.01 * job.options.gradient_tolerance));
      first_gap = std::fmax(first_gap, gap);
      share = std::fmin(0.99, std::fmax(share, 1.0 - gap / first_gap));
      machine.search_progress(share);
    };
  }
  // Each restart is preconditioned by the Hessian where the last search ended, so it is close to
  // Newton's method.
  for (int restart = 0; restart <= kMostRestarts; ++restart) {
    run_fits(problem, machine.alone(), job);
    evaluations += fit.evaluations;
    if (fit.status == Status::kNotFinite || has_run_away(problem, fit) ||
        (has_estimates(fit.status) && (restart > 0 || is_polished(fit))))
      break;
    job.start.point = fit.parameters;
    job.effects = effects_to_start_from(fit);
    job.preconditioner = warm_job(problem, fit).preconditioner;
    job.options.distance_tolerance = 1e-18;
    job.options.most_evaluations = has_estimates(fit.status) ? 30 : LbfgsOptions{}.most_evaluations;
  }
  if (machine.search_progress) machine.search_progress(1.0);
  fit.evaluations = evaluations;
  return fit;
}

}  // namespace gpufish
