#include "host/assess/gpu_trial.hpp"

#include <fmt/core.h>

#include "host/engine/agreement.hpp"
#include "host/engine/fit_batch.hpp"
#include "host/input/error.hpp"

namespace gpufish {
namespace {

// Starting a GPU takes about as long as a core takes over this much work, which is counted in
// values that a search holds. A simulated fish is about one of them.
constexpr double kWorthAGpu = 5e7;

// `find_fault` returns nothing if there is none.
void try_gpu(Machine& machine, Findings& findings, double work,
             const std::function<std::string()>& find_fault) {
  if (!machine.gpu_on_trial) return;
  if (machine.backend != Backend::kCuda &&
      (work < kWorthAGpu || !why_unavailable(Backend::kCuda).empty()))
    return;
  machine.backend = Backend::kCuda;
  std::string fault;
  try {
    fault = find_fault();
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    fault = error.what();
  }
  if (fault.empty()) return;
  findings.warn(
      fmt::format("the GPU failed its check against the reference ({}); using the CPU", fault));
  machine.backend = best_cpu_backend();
  machine.gpu_on_trial = false;
}

}  // namespace

void vet_gpu(Machine& machine, Findings& findings, const Problem& problem,
             const ReplicatePlan& plan, double fits) {
  constexpr int kFirstBatch = 32;
  // An ill-conditioned model's searches are far longer, and so is the simulation of a population.
  const double each = problem.stiff || plan.traits().replaces_the_estimator ? 20.0 : 1.0;
  try_gpu(machine, findings, fits * each * problem.kernels->sizes().scratch, [&] {
    std::optional<Draws> draws;
    if (plan.count > 0) draws = plan.kind().draws(problem, cold_job(problem).start.point);
    if (draws) draws->seed = plan.seed;
    const auto batch =
        problem.kernels->make_batch({Backend::kCuda, kFirstBatch}, draws.value_or(Draws{}));
    const Agreement agreement =
        compare_with_reference(problem, draws ? &*draws : nullptr, *batch, kFirstBatch);
    return agreement.good() ? "" : agreement.describe();
  });
}

void vet_gpu(Machine& machine, Findings& findings, const Population& population, double count) {
  try_gpu(machine, findings, count * static_cast<double>(population.fish()), [&] {
    return std::string(matches_reference(population, Backend::kCuda) ? "" : "different fish");
  });
}

}  // namespace gpufish
