#include "host/assess/convergence.hpp"

#include <fmt/ranges.h>

#include "host/input/text.hpp"

namespace gpufish {
namespace {

std::vector<std::string> labels_with(const Problem& problem, const Fit& fit, ParameterState state) {
  std::vector<std::string> labels;
  for (std::size_t i = 0; i < fit.states.size(); ++i) {
    if (fit.states[i] == state) labels.push_back(problem.parameters[i].label());
  }
  return labels;
}

}  // namespace

void judge_fit(Findings& findings, const Problem& problem, const Fit& fit, const std::string& which,
               bool superseded) {
  if (superseded && !succeeded(fit.status)) {
    findings.warn(
        fmt::format("{} did not converge ({}), so do not rely on base_estimates.csv; the "
                    "population replicates do not rest on it",
                    which, status_name(fit.status)));
  } else if (!succeeded(fit.status)) {
    findings.fall_short(fmt::format("{} did not converge ({}): {}", which, status_name(fit.status),
                                    status_meaning(fit.status)));
  }
  const auto mention = [&](ParameterState state, std::string_view meaning) {
    const auto labels = labels_with(problem, fit, state);
    if (!labels.empty()) findings.warn(fmt::format("{}: {}: {}", which, meaning, listed(labels)));
  };
  mention(ParameterState::kOnBound, "on a bound, so without a standard error");
  mention(ParameterState::kAtLimit, "at the boundary of a standard deviation of 0, or the like");
  mention(ParameterState::kOnRidge, "not identified");
  mention(ParameterState::kNoFish, "at the boundary of no unmarked fish");
  mention(ParameterState::kUndetermined, "at a boundary, for want of marks or recaptures");
}

void judge_replicates(Findings& findings, const Replicates& replicates, const std::string& which) {
  if (replicates.failures() == 0) return;
  std::map<Status, int> counts;
  for (const FitSummary& fit : replicates.fits) {
    if (!succeeded(fit.status)) ++counts[fit.status];
  }
  if (counts.contains(Status::kNotRun) && counts[Status::kNotRun] == std::ssize(replicates.fits)) {
    return findings.fall_short(
        fmt::format("no {} were run, since the fit that they start from has no estimate, or one "
                    "too large to simulate; there are probably too few recaptures. Fix what can be "
                    "fixed, such as mortality, or try --model asmr3 with a lower --terminal-age",
                    which));
  }
  std::vector<std::string> reasons;
  reasons.reserve(counts.size());
  for (const auto& [status, count] : counts)
    reasons.push_back(fmt::format("{} {}", count, status_name(status)));
  const std::string message =
      fmt::format("{} of {} {} did not converge ({}), and add only what they could estimate",
                  replicates.failures(), replicates.fits.size(), which, fmt::join(reasons, ", "));
  if (replicates.too_many_failures()) return findings.fall_short(message);
  findings.warn(message);
}

}  // namespace gpufish
