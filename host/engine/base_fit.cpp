#include "host/engine/base_fit.hpp"

namespace gpufish {

Fit fit_once(const Problem& problem, const Machine& machine, FitJob job) {
  constexpr int kMostRestarts = 4;
  Fit fit;
  int evaluations = 0;
  job.tasks = 1;
  job.detail = Detail::kVariances;
  job.collect = [&](int, const Fit& result) { fit = result; };
  // Each restart is preconditioned by the Hessian where the last search ended, so it is close to
  // Newton's method.
  for (int restart = 0; restart <= kMostRestarts; ++restart) {
    run_fits(problem, machine.alone(), job);
    evaluations += fit.evaluations;
    if (fit.status == Status::kNotFinite || (restart > 0 && has_estimates(fit.status))) break;
    job.start.point = fit.parameters;
    job.preconditioner = warm_job(problem, fit).preconditioner;
    job.options.distance_tolerance = 1e-18;
    job.options.most_evaluations = has_estimates(fit.status) ? 30 : LbfgsOptions{}.most_evaluations;
  }
  fit.evaluations = evaluations;
  return fit;
}

}  // namespace gpufish
