#include "host/replicates/refits.hpp"

#include <algorithm>
#include <numeric>

#include "host/engine/base_fit.hpp"
#include "host/engine/cohort_pairs.hpp"
#include "host/engine/effects.hpp"
#include "host/replicates/log.hpp"

namespace gpufish {
namespace {

constexpr int kPilotReplicates = 16;

// Drawn ages, or data without the real ones' misfit, differ systematically from those of the base
// fit. So the average of a few replicates is a better place to start. They are always the same few,
// whatever the size of the run.
Fit pilot_fit(const Problem& problem, const Fit& base, const Draws& draws, const Machine& machine) {
  const auto batch = problem.kernels->make_batch({machine.host_backend(), kPilotReplicates}, draws);
  std::vector<double> mean(problem.data.size());
  for (int first = 0; first < kPilotReplicates; first += batch->capacity()) {
    std::vector<int> slots(std::min(batch->capacity(), kPilotReplicates - first));
    std::vector<std::uint32_t> replicates(slots.size());
    std::iota(slots.begin(), slots.end(), 0);
    std::iota(replicates.begin(), replicates.end(), first);
    batch->draw(slots, replicates);
    for (const int slot : slots) {
      const std::vector<double> data = batch->data(slot);
      for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += data[i] / kPilotReplicates;
    }
  }
  FitJob job = warm_job(problem, base);
  job.data = [&](int) { return mean; };
  Fit pilot = fit_once(problem, machine, job);
  return has_estimates(pilot.status) ? pilot : base;
}

// A replicate with effects of its own has a truth of its own. Its error about that is carried over
// to the base fit, on the scale of the output's interval.
double about_base(const Quantity& output, double estimate, double truth, double base) {
  const auto odds = [](double p) { return p / (1.0 - p); };
  if (output.is_deviance()) return estimate;
  if (output.probability && std::isfinite(odds(estimate) * odds(base) / odds(truth)))
    return 1.0 / (1.0 + odds(truth) / (odds(estimate) * odds(base)));
  const bool has_logs = output.positive && truth > 0.0 && base > 0.0;
  return has_logs ? estimate * (base / truth) : estimate + (base - truth);
}

// Runs the job of `plain` with its cohorts paired. A replicate that fails there, or ends beyond a
// cohort's bound, is fitted again as it was.
void run_paired_fits(const Problem& problem, const CohortPairs& pairs, const Fit& base,
                     const Machine& machine, const FitJob& plain) {
  const Problem paired = pairs.paired_problem();
  FitJob job = refit_job(paired, pilot_fit(paired, pairs.paired_fit(base), *plain.draws, machine));
  job.draws = plain.draws;
  job.tasks = plain.tasks;
  job.first_task = plain.first_task;
  job.first_replicate = plain.first_replicate;
  job.collect = [&](int task, Fit fit) {
    if (succeeded(fit.status)) {
      std::vector<double> shares(problem.parameters.size());
      pairs.unpair(fit.values, shares);
      if (pairs.allows(fit.values)) return plain.collect(task, fit);
    }
    FitJob again = plain;
    again.first_task = task;
    again.tasks = task + 1;
    run_fits(problem, machine.host().alone(), again);
  };
  run_fits(paired, machine, job);
}

}  // namespace

void Refits::run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                 const Machine& machine, Replicates& result) const {
  Draws drawn = draws_about(problem, base, resample_, plan.holds_effects);
  drawn.seed = plan.seed;
  const CohortPairs pairs(problem, base);
  const bool is_paired =
      !pairs.empty() && problem.effects.empty() && traits.interval != IntervalRule::kRubin;
  const bool has_pilot =
      traits.corrects_the_fit || (problem.refits_from_mean && problem.effects.empty());
  FitJob job =
      refit_job(problem, has_pilot && !is_paired ? pilot_fit(problem, base, drawn, machine) : base);
  job.draws = std::move(drawn);
  job.tasks = static_cast<int>(result.fits.size());
  job.first_replicate = result.first;
  if (traits.interval == IntervalRule::kRubin) {
    job.detail = Detail::kVariances;
    result.variances.assign(result.values.size(), std::vector<float>(job.tasks));
  }
  ReplicateLog log(plan.journal, result);
  job.first_task = log.resumed();
  job.collect = [&](int replicate, const Fit& fit) {
    result.fits[replicate] = static_cast<const FitSummary&>(fit);
    for (std::size_t q = 0; q < result.values.size() && has_estimates(fit.status); ++q) {
      const auto output = static_cast<std::ptrdiff_t>(q) - std::ssize(fit.parameters);
      result.values[q][replicate] = output < 0 || fit.truths.empty()
                                        ? fit.values[q]
                                        : about_base(problem.outputs[output], fit.values[q],
                                                     fit.truths[output], base.values[q]);
      if (output < 0 && !fit.states.empty() && fit.states[q] == ParameterState::kAtLimit)
        result.values[q][replicate] = kMissing;  // as it is minus infinity
      if (!result.variances.empty())
        result.variances[q][replicate] = static_cast<float>(fit.variances[q]);
    }
    log.finished(replicate);
  };
  is_paired ? run_paired_fits(problem, pairs, base, machine, job) : run_fits(problem, machine, job);
}

}  // namespace gpufish
