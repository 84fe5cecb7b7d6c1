#include "host/studies/mcmc.hpp"

#include <algorithm>
#include <bit>

#include "host/engine/effects.hpp"
#include "host/maths/statistics.hpp"
#include "host/studies/ensemble.hpp"
#include "host/studies/mixing.hpp"

namespace gpufish {
namespace {

// A quantity that no parameter moves has only rounding error to mix.
bool has_mixed(const std::vector<double>& draws, int chains) {
  return std::sqrt(variance_of(draws)) < 1e-9 * std::abs(draws[0]) ||
         !(mixing_of(draws, chains).rhat > kMixedRhat);
}

bool headlines_have_mixed(const Problem& problem, const Posterior& posterior, int chains) {
  for (std::size_t i = 0; i < problem.outputs.size(); ++i) {
    if (std::ranges::count(problem.headline, problem.outputs[i].name) > 0 &&
        !has_mixed(posterior.values[problem.parameters.size() + i], chains))
      return false;
  }
  return true;
}

Posterior run_until_mixed(const Problem& problem, const Fit& base, const McmcPlan& plan,
                          const Machine& machine) {
  // With fewer draws, even independent ones would often miss the limit on R-hat.
  const bool may_go_on = plan.warmup > 0 && plan.draws >= 100;
  Ensemble ensemble(problem, base, plan, machine);
  ensemble.warm_up();
  // The lengths that are tried, in quarters of the plan's: 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, ...
  for (unsigned quarters = 4;; quarters += std::bit_floor(quarters) / 4) {
    const std::int64_t moves = std::int64_t{plan.draws} * plan.thin * quarters / 4;
    if (ensemble.moves() > moves) continue;
    ensemble.run_to(moves);
    Posterior posterior = ensemble.posterior();
    const bool is_last = !may_go_on || quarters == 4 * kLongestStretch;
    const auto is_mixed = [&](const auto& draws) { return has_mixed(draws, plan.chains); };
    if (!is_last && !std::ranges::all_of(posterior.values, is_mixed)) continue;
    ensemble.add_outputs(posterior);
    if (is_last || headlines_have_mixed(problem, posterior, plan.chains)) return posterior;
  }
}

}  // namespace

Posterior run_mcmc(const Problem& problem, const Fit& base, const McmcPlan& plan,
                   const Machine& machine) {
  Posterior posterior;
  machine.with_room([&](const Machine& able) {
    // Chains that begin again on the CPU cannot add to the journal of those on the card.
    McmcPlan own = plan;
    if (able.backend != machine.backend) own.journal = nullptr;
    posterior = run_until_mixed(problem, base, own, able);
  });
  add_effects_uncertainty(problem, posterior.values, plan.seed, 0, machine);
  return posterior;
}

}  // namespace gpufish
