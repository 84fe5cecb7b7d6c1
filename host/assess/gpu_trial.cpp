#include "host/assess/gpu_trial.hpp"

#include <fmt/format.h>

#include "host/engine/agreement.hpp"
#include "host/engine/card_choice.hpp"
#include "host/engine/effects.hpp"
#include "host/engine/fit_batch.hpp"

namespace gpufish {
namespace {

// A core takes about this long over each value that a fit's operations hold, or over each fish.
constexpr double kSecondsForValue = 5e-9;

// False, with the reason in the machine, if the card is not worth having.
bool is_worth_trying(Machine& machine, Findings& findings, const Workload& work) {
  if (work.core_seconds == 0.0 || !is_built_with_cuda()) return false;
  const Processor cpu{machine.backend, machine.threads};
  if (!can_repay_a_start(work, cpu)) {
    if (machine.why_not_gpu.empty())
      machine.why_not_gpu = "the job is too small to repay starting one";
    return false;
  }
  const CardFacts card = card_facts();
  if (card.why_unusable.empty()) {
    machine.why_not_gpu = why_card_is_slower(work, cpu, card.double_gigaflops);
    return machine.why_not_gpu.empty();
  }
  if (card.is_present) findings.warn(card.why_unusable + "; using the CPU");
  machine.why_not_gpu.clear();
  machine.gpu_on_trial = false;
  return false;
}

// `find_fault` returns nothing if there is none.
void try_gpu(Machine& machine, Findings& findings, const Workload& work,
             const std::function<std::string()>& find_fault) {
  if (!machine.gpu_on_trial) return;
  if (machine.backend != Backend::kCuda && !is_worth_trying(machine, findings, work)) return;
  machine.backend = Backend::kCuda;
  std::string fault;
  try {
    fault = find_fault();
    if (!fault.empty())
      fault = fmt::format("the GPU failed its check against the reference ({})", fault);
  } catch (const DeviceFault& error) {
    fault = error.what();
  }
  if (fault.empty()) return;
  findings.warn(fault + "; using the CPU");
  machine.backend = best_cpu_backend();
  machine.gpu_on_trial = false;
}

}  // namespace

void vet_gpu(Machine& machine, Findings& findings, const Problem& problem,
             const ReplicatePlan& plan, double fits) {
  constexpr int kFirstBatch = 32;
  // An ill-conditioned model's searches are far longer, and so is the simulation of a population.
  const double each = problem.stiff || plan.traits().replaces_the_estimator ? 20.0 : 1.0;
  if (plan.resample == Resample::kCovariance) fits = std::max(0.0, fits - plan.count);  // no refits
  try_gpu(machine, findings,
          {kSecondsForValue * fits * each * problem.kernels->sizes().scratch, fits}, [&] {
            std::optional<Draws> draws;
            if (plan.count > 0)
              draws =
                  plan.kind().draws(problem, whole_point(problem, cold_job(problem).start.point));
            if (draws) draws->seed = plan.seed;
            const auto batch =
                problem.kernels->make_batch({Backend::kCuda, kFirstBatch}, draws.value_or(Draws{}));
            const Agreement agreement =
                compare_with_reference(problem, draws ? &*draws : nullptr, *batch, kFirstBatch);
            return agreement.good() ? "" : agreement.describe();
          });
}

void vet_gpu(Machine& machine, Findings& findings, const Population& population, double count) {
  const double fish = count * static_cast<double>(population.fish());
  try_gpu(machine, findings, {kSecondsForValue * fish, fish}, [&] {
    return std::string(matches_reference(population, Backend::kCuda) ? "" : "different fish");
  });
}

}  // namespace gpufish
