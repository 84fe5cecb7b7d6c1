#include "host/checks/bias.hpp"

#include <fmt/ranges.h>

#include "host/results/results.hpp"
#include "host/studies/scores.hpp"

namespace gpufish {
namespace {

Score bias_of(const Fit& base, const Replicates& replicates, std::size_t q) {
  std::vector<TrialResult> outcomes;
  for (std::size_t r = 0; r < replicates.fits.size(); ++r) {
    if (succeeded(replicates.fits[r].status))
      outcomes.push_back({.truth = base.values[q], .estimate = replicates.values[q][r]});
  }
  return scores_of(outcomes).bias;
}

}  // namespace

std::string bias_text(const Problem& problem, const Fit& base, const Replicates& replicates) {
  const std::size_t q = problem.main_quantity();
  const Score bias = bias_of(base, replicates, q);
  const std::string label = problem.quantities()[q].label();
  if (std::isnan(bias.se) || replicates.too_many_failures())
    return "too few refits converged to measure that of " + label;
  return fmt::format(
      "the refits' median {} is {:+.1f}% (se {:.1f}) from their truth, the base fit's {}", label,
      100 * bias.value, 100 * bias.se, rounded(base.values[q]));
}

std::optional<Doubt> bias_doubt(const Problem& problem, const Fit& base,
                                const Replicates& replicates) {
  constexpr double kTolerated = 0.05;
  constexpr std::size_t kFewestRefits = 10;  // to say what the Monte Carlo error is
  if (replicates.fits.size() < kFewestRefits) return {};
  std::vector<std::string> biased;
  for (const std::string& name : problem.headline) {
    std::size_t end = problem.outputs.size();
    while (end > 0 && problem.outputs[end - 1].name != name) --end;
    if (end == 0 || (name != problem.headline[0] && !problem.outputs[end - 1].index.empty()))
      continue;
    if (problem.outputs[end - 1].is_spread) continue;
    const Score bias = bias_of(base, replicates, problem.parameters.size() + end - 1);
    if (!(std::abs(bias.value) > kTolerated + 2.0 * bias.se)) continue;
    biased.push_back(fmt::format("{} by {:+.1f}% (se {:.1f})", problem.outputs[end - 1].label(),
                                 100 * bias.value, 100 * bias.se));
  }
  if (biased.empty()) return {};
  return Doubt::of("estimator_bias",
                   "refits to data drawn from the fit miss that fit's {}, so the estimator is "
                   "biased, and the estimates may be off in the same way. Compare them with the "
                   "column bias_corrected of estimates.csv",
                   fmt::join(biased, ", "));
}

}  // namespace gpufish
