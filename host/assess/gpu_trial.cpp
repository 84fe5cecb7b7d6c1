#include "host/assess/gpu_trial.hpp"

#include <fmt/core.h>

#include "host/engine/agreement.hpp"
#include "host/engine/fit_batch.hpp"
#include "host/input/error.hpp"

namespace gpufish {
namespace {

// `find_fault` returns nothing if there is none.
void drop_gpu_if_faulty(Machine& machine, Findings& findings,
                        const std::function<std::string()>& find_fault) {
  if (!machine.gpu_on_trial || machine.backend != Backend::kCuda) return;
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
}

}  // namespace

void vet_gpu(Machine& machine, Findings& findings, const Problem& problem,
             const ReplicatePlan& plan) {
  constexpr int kFirstBatch = 32;
  drop_gpu_if_faulty(machine, findings, [&] {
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

void vet_gpu(Machine& machine, Findings& findings, const Population& population) {
  drop_gpu_if_faulty(machine, findings, [&] {
    return std::string(matches_reference(population, Backend::kCuda) ? "" : "different fish");
  });
}

}  // namespace gpufish
