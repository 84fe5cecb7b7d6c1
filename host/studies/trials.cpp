#include "host/studies/trials.hpp"

#include <algorithm>

#include "host/engine/fit_batch.hpp"
#include "host/uncertainty/estimates.hpp"

namespace gpufish {
namespace {

// Each trial's refits have random numbers of their own, which are the same in every design.
std::uint64_t refit_seed(std::uint64_t seed, int trial) {
  const auto words = random_words({seed, static_cast<std::uint32_t>(trial), Purpose::kRefits}, 0);
  return std::uint64_t{words.word[0]} << 32 | words.word[1];
}

}  // namespace

std::vector<std::size_t> scored_outputs(const Problem& problem) {
  std::vector<std::size_t> scored;
  for (std::size_t i = 0; i < problem.outputs.size(); ++i) {
    if (std::ranges::count(problem.headline, problem.outputs[i].name) > 0) scored.push_back(i);
  }
  return scored;
}

std::vector<TrialResult> run_trials(const Design& design, const Problem& problem,
                                    const ReplicatePlan& refits, int first, int count,
                                    const Machine& machine) {
  const std::vector<std::size_t> scored = scored_outputs(problem);
  std::vector<TrialResult> outcomes(count * scored.size());
  const bool is_drawn = design.draws() != nullptr && refits.count == 0;
  std::vector<Trial> trials(is_drawn ? 1 : count);
  std::vector<Fit> fits(count);
  const auto score = [&](int i, bool converged, const std::vector<Estimate>& estimates,
                         std::span<const double> own_truths = {}) {
    const Trial& trial = trials[is_drawn ? 0 : i];
    for (std::size_t k = 0; k < scored.size(); ++k) {
      TrialResult& outcome = outcomes[i * scored.size() + k] = {
          (own_truths.empty() ? trial.truth : own_truths)[scored[k]], trial.unchanged[scored[k]]};
      const Estimate& row = estimates[problem.parameters.size() + scored[k]];
      if (converged)
        outcome = {outcome.truth, outcome.unchanged, row.estimate, row.lower, row.upper, 1.0};
    }
  };

  FitJob job = design.job(problem);
  job.tasks = count;
  job.detail = Detail::kVariances;
  job.keeps_roots = refits.count > 0;
  if (is_drawn) {
    trials[0] = design.trial(refits.seed, first, false, machine);
    job.draws = *design.draws();
    job.draws->seed = refits.seed;
    job.first_replicate = first;
  } else {
    // Each batch simulates the trials that it is about to fit.
    job.prepare = [&](TaskQueue::Range range, const Machine& own) {
      design.make_trials(refits.seed, first + range.first, refits.traits().needs_fish, own,
                         std::span(trials).subspan(range.first, range.count));
    };
    job.data = [&](int i) { return trials[i].data; };
    job.data_on_device = [&](int i) { return trials[i].on_device; };
  }
  job.collect = [&](int i, const Fit& fit) {
    if (refits.count > 0) fits[i] = fit;
    score(i, succeeded(fit.status) && refits.count == 0, estimates_of(problem, fit), fit.truths);
    if (refits.count == 0 && !is_drawn) trials[i] = {};
  };
  Machine quiet = machine;
  quiet.progress = {};
  run_fits(problem, quiet, job);
  if (refits.count == 0) return outcomes;

  for_each_task(count, quiet, [&](int i) {
    if (!is_stationary(fits[i].status)) return;
    const Problem own = trials[i].problem_from(problem);
    ReplicatePlan plan = refits;
    plan.seed = refit_seed(refits.seed, first + i);
    const Replicates replicates = run_replicates(own, fits[i], plan, machine.alone());
    score(i, !replicates.too_many_failures(),
          estimates_of(own, fits[i], replicates, plan.resample));
  });
  return outcomes;
}

}  // namespace gpufish
