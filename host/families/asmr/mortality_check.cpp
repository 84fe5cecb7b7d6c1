#include "host/families/asmr/mortality_check.hpp"

#include <fmt/format.h>

#include "host/engine/base_fit.hpp"
#include "host/families/asmr/tag_returns.hpp"
#include "host/results/results.hpp"

namespace gpufish::asmr {
namespace {

// With the true biology, the ratio comes out up to 5% too high, as fish of one likely age are not
// quite alike.
bool tags_reject(const ApparentMortality& found) {
  const double excess = found.ratio - 1.0;
  return std::abs(excess) > 2.5 * found.se &&
         (excess - 2.0 * found.se > 0.05 || excess + 2.0 * found.se < -0.03);
}

// With the true biology, ASMR's own estimate can be 14% too high and gain 8 units.
bool fit_rejects(double ratio, double gain) {
  return gain > 12.0 && std::abs(std::log(ratio)) > 0.15;
}

}  // namespace

std::optional<Doubt> mortality_doubt(const MortalityEvidence& evidence, const Fit& base,
                                     const Machine& machine) {
  const double fixed = evidence.biology.mortality;
  std::string tags;
  if (evidence.histories) {
    const ApparentMortality found = apparent_mortality(*evidence.histories, *evidence.ageing);
    if (!tags_reject(found)) return {};
    tags = fmt::format(
        " Tagged fish alone vanish as if it were {} (se {:.2g}); lost tags, emigration and fish "
        "that are hard to catch also move that figure.",
        rounded(std::max(0.0, fixed * found.ratio)), fixed * found.se);
  }

  Structure variant = evidence.variant;
  variant.estimate_mortality = true;
  const Problem problem = make_problem(variant, evidence.biology, evidence.tables);
  FitJob job = cold_job(problem);
  for (std::size_t i = 0; i < base.parameters.size(); ++i) {
    if (!has_run_off(base.states[i])) job.start.point[i] = base.parameters[i];
  }
  const Fit freed = fit_once(problem, machine, job);
  const double estimated = freed.parameters.back();
  const double gain = base.objective - freed.objective;
  if (!evidence.histories && !(has_estimates(freed.status) && fit_rejects(estimated / fixed, gain)))
    return {};

  std::string refit = "A fit that estimates M does not converge.";
  if (has_estimates(freed.status)) {
    refit =
        fmt::format("The base fit with M free gives {:.3g}, and gains {:.0f} log-likelihood units",
                    estimated, gain);
    // Adults in the last year, and depletion. The base fit has one parameter fewer.
    for (const std::size_t q : {problem.main_quantity(), freed.values.size() - 1}) {
      if (std::isnan(freed.values[q])) continue;
      refit += fmt::format("; {} is then {}, not {}", problem.quantities()[q].label(),
                           rounded(freed.values[q]), rounded(base.values[q - 1]));
    }
    refit += '.';
  }
  return Doubt::of(
      "mortality",
      "the data reject the fixed M of {}.{} {} Every abundance follows M, the early years most. "
      "Try other values of --mortality, or --estimate-mortality --mortality-prior-sd 0",
      fixed, tags, refit);
}

}  // namespace gpufish::asmr
