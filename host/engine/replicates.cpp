#include "host/engine/replicates.hpp"

#include <algorithm>
#include <numeric>

#include "host/engine/base_fit.hpp"
#include "host/engine/covariance_draws.hpp"
#include "host/engine/populations.hpp"

namespace gpufish {
namespace {

constexpr int kPilotReplicates = 16;

// Drawn ages differ systematically from those of the base fit, so the average of a few replicates
// is a better place to start. They are always the same few, whatever the size of the run.
Fit pilot_fit(const Problem& problem, const Fit& base, const Draws& draws, const Machine& machine) {
  const auto batch = problem.kernels->make_batch({machine.backend, kPilotReplicates}, draws);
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

FitJob resampling_job(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                      const Machine& machine) {
  Draws draws = problem.draws(plan.resample, base.parameters);
  draws.seed = plan.seed;
  const bool redraws_ages = plan.resample == Resample::kAgeing || plan.resample == Resample::kBoth;
  FitJob job = warm_job(problem, redraws_ages ? pilot_fit(problem, base, draws, machine) : base);
  job.draws = std::move(draws);
  job.detail = plan.resample == Resample::kAgeing ? Detail::kVariances : Detail::kValues;
  return job;
}

}  // namespace

int Replicates::failures() const {
  return static_cast<int>(
      std::ranges::count_if(fits, [](const FitSummary& fit) { return !succeeded(fit.status); }));
}

void Replicates::append(const Replicates& next) {
  const auto extend = [](auto& columns, const auto& more) {
    for (std::size_t q = 0; q < columns.size(); ++q)
      columns[q].insert(columns[q].end(), more[q].begin(), more[q].end());
  };
  fits.insert(fits.end(), next.fits.begin(), next.fits.end());
  extend(values, next.values);
  extend(variances, next.variances);
  extend(second_level, next.second_level);
}

void settle(Replicates& replicates, const ReplicatePlan& plan) {
  if (!replicates.centre.empty()) settle_populations(replicates, plan.count);
}

Replicates run_replicates(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                          const Machine& machine) {
  Replicates result = fit_replicates(problem, base, plan, machine);
  settle(result, plan);
  return result;
}

Replicates fit_replicates(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                          const Machine& machine) {
  Replicates result{plan.part.first(plan.count)};
  const int count = plan.part.size(plan.count);
  const std::size_t quantities = problem.parameters.size() + problem.outputs.size();
  result.fits.resize(count);
  result.values.assign(quantities, std::vector<double>(count, kMissing));
  if (plan.resample == Resample::kPopulation) run_populations(problem, base, plan, machine, result);
  if (plan.resample == Resample::kCovariance)
    run_covariance_draws(problem, base, plan, machine, result);
  if (!plan.draws_tables()) return result;
  FitJob job = resampling_job(problem, base, plan, machine);
  job.tasks = count;
  job.first_replicate = result.first;
  if (job.detail == Detail::kVariances) {
    result.variances.assign(quantities, std::vector<float>(count));
  }
  job.collect = [&](int replicate, const Fit& fit) {
    result.fits[replicate] = static_cast<const FitSummary&>(fit);
    if (!has_estimates(fit.status)) return;
    for (std::size_t q = 0; q < quantities; ++q) result.values[q][replicate] = fit.values[q];
    for (std::size_t q = 0; q < result.variances.size(); ++q) {
      result.variances[q][replicate] = static_cast<float>(fit.variances[q]);
    }
  };
  run_fits(problem, machine, job);
  return result;
}

}  // namespace gpufish
