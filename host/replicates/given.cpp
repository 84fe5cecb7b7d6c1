#include "host/replicates/given.hpp"

#include <algorithm>

#include "host/engine/data_sets.hpp"
#include "host/engine/fit_batch.hpp"
#include "host/replicates/log.hpp"

namespace gpufish {

void GivenSets::run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                    const Machine& machine, Replicates& result) const {
  const DataSets& sets = *problem.data_sets;
  FitJob job = refit_job(problem, base);
  job.tasks = static_cast<int>(result.fits.size());
  result.truths = checked_truths(problem, result.first, job.tasks, machine);
  job.effects.clear();
  job.data = [&](int task) {
    const int set = result.first + task;
    return data_beside(problem, sets.values_of(set), sets.true_point(set));
  };
  job.detail = Detail::kVariances;
  job.has_rough_errors = true;
  job.options.distance_tolerance = 1e-9;  // which is 3e-5 of a standard error
  result.variances.assign(result.values.size(), std::vector(job.tasks, float{kMissing}));
  ReplicateLog log(plan.journal, result);
  job.first_task = log.resumed();
  job.collect = [&](int replicate, const Fit& fit) {
    result.fits[replicate] = static_cast<const FitSummary&>(fit);
    for (std::size_t q = 0; q < result.values.size() && has_estimates(fit.status); ++q) {
      result.values[q][replicate] = fit.values[q];
      result.variances[q][replicate] = static_cast<float>(fit.variances[q]);
    }
    log.finished(replicate);
  };
  run_fits(problem, machine, job);
}

double estimate_or_limit(const Replicates& replicates, std::size_t quantity,
                         std::size_t replicate) {
  constexpr double kHighestLimit = -5.0;
  const double value = replicates.values[quantity][replicate];
  const bool has_fallen = replicates.fits[replicate].status == Status::kBoundary &&
                          std::isnan(replicates.variances[quantity][replicate]) &&
                          value < kHighestLimit;
  return has_fallen ? -kInfinity : value;
}

Problem with_signs_seen(Problem problem, const Replicates& replicates, const Fit& base) {
  const auto is_above_zero = [](double x) { return !(x <= 0.0); };
  std::size_t q = problem.parameters.size();
  for (Quantity& output : problem.outputs) {
    if (output.name == kJointObjective) break;  // the effects follow it
    output.positive = base.values[q] > 0.0 &&
                      std::ranges::all_of(replicates.values[q], is_above_zero) &&
                      std::ranges::all_of(replicates.truths[q], is_above_zero);
    ++q;
  }
  return problem;
}

Replicates carried_to_base(const Problem& problem, const Replicates& replicates, const Fit& base) {
  Replicates carried{replicates.first, replicates.fits, replicates.values};
  const std::vector<Quantity> quantities = problem.quantities();
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    for (std::size_t r = 0; r < replicates.fits.size(); ++r) {
      const double own = estimate_or_limit(replicates, q, r);
      const double truth = replicates.truths[q][r];
      const double value =
          quantities[q].positive ? own * (base.values[q] / truth) : own + (base.values[q] - truth);
      carried.values[q][r] = std::isfinite(value) ? value : kMissing;
    }
  }
  return carried;
}

}  // namespace gpufish
