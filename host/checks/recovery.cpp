#include "host/checks/recovery.hpp"

#include <fmt/format.h>

#include "host/engine/data_sets.hpp"
#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "host/replicates/given.hpp"
#include "host/results/results.hpp"
#include "host/studies/scores.hpp"

namespace gpufish {
namespace {

struct Recovery {
  Scores scores;
  Score mean_error;
  Score shift;  // the median of the errors, each over its own standard error
};

Recovery recovery_of(const Replicates& replicates, std::size_t q) {
  const double reach = normal_quantile(0.975);
  std::vector<TrialResult> outcomes;
  std::vector<double> errors;
  std::vector<double> shifts;
  for (std::size_t r = 0; r < replicates.fits.size(); ++r) {
    TrialResult& outcome = outcomes.emplace_back(TrialResult{replicates.truths[q][r]});
    if (!succeeded(replicates.fits[r].status)) continue;
    const double estimate = estimate_or_limit(replicates, q, r);
    const double se = replicates.variances[q][r] > 0.0F
                          ? std::sqrt(double{replicates.variances[q][r]})
                          : kMissing;
    outcome = {outcome.truth,         kMissing, estimate, estimate - reach * se,
               estimate + reach * se, 1.0};
    errors.push_back(estimate - outcome.truth);
    shifts.push_back(errors.back() / se);
  }
  return {scores_of(outcomes), mean_score(without_missing(errors)),
          quantile_score(without_missing(shifts), 0.5)};
}

// The joint objective follows the model's own outputs, and the effects follow it.
std::vector<Quantity> scored_quantities(const Problem& problem) {
  std::vector<Quantity> quantities = problem.quantities();
  quantities.erase(std::ranges::find(quantities, kJointObjective, &Quantity::name),
                   quantities.end());
  return quantities;
}

}  // namespace

Table recovery_table(const Problem& problem, const Replicates& replicates) {
  std::vector<std::string> columns = score_columns({"quantity", "index"});
  columns.insert(columns.end(), {"mean_error", "mean_error_se"});
  Table table(columns);
  std::size_t q = 0;
  for (const Quantity& quantity : scored_quantities(problem)) {
    const Recovery own = recovery_of(replicates, q++);
    with_scores(table.add(quantity.name).add(quantity.index), own.scores)
        .row(own.mean_error.value, own.mean_error.se);
  }
  return table;
}

std::string recovery_text(const Problem& problem, const Replicates& replicates) {
  const std::size_t q = problem.main_quantity();
  const Recovery own = recovery_of(replicates, q);
  const std::string label = problem.quantities()[q].label();
  if (std::isnan(own.mean_error.se))
    return "too few refits have both an estimate and a truth of " + label;
  return fmt::format(
      "the refits' mean error in {} is {} (se {}), and {}% of their 95% intervals hold the truth",
      label, rounded(own.mean_error.value), rounded(own.mean_error.se),
      fixed(100 * own.scores.coverage.value, 0));
}

std::vector<Doubt> recovery_doubts(const Problem& problem, const Replicates& replicates) {
  constexpr int kFewestRefits = 20;
  constexpr double kToleratedShift = 0.5;  // which alone takes coverage from 95% to 92%
  constexpr double kToleratedCoverage = 0.9;
  constexpr double kChance = 3.0;  // Monte Carlo errors, since many quantities are tried
  const std::vector<Quantity> quantities = scored_quantities(problem);
  std::vector<std::string> biased;
  std::vector<std::string> narrow;
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    const bool is_last = q + 1 == quantities.size() || quantities[q + 1].name != quantities[q].name;
    if (q >= problem.parameters.size() && !is_last) continue;
    const Recovery own = recovery_of(replicates, q);
    if (own.scores.trials < kFewestRefits) continue;
    const Score& coverage = own.scores.coverage;
    if (std::abs(own.shift.value) > kToleratedShift + kChance * own.shift.se)
      biased.push_back(fmt::format("{} ({:+.1f})", quantities[q].label(), own.shift.value));
    if (coverage.value < kToleratedCoverage - kChance * coverage.se)
      narrow.push_back(fmt::format("{} ({:.0f}%)", quantities[q].label(), 100 * coverage.value));
  }
  std::vector<Doubt> doubts;
  if (!biased.empty()) {
    doubts.push_back(Doubt::of(
        "estimator_bias",
        "the refits miss their truth, by these numbers of standard errors: {}. So the estimator is "
        "biased on such data, or the data sets have a truth that they do not state. scores.csv has "
        "the errors",
        listed(biased)));
  }
  if (!narrow.empty()) {
    doubts.push_back(Doubt::of(
        "coverage",
        "the refits' own 95% intervals hold the truth too seldom for {}, so their standard errors "
        "should not be trusted there. The intervals of estimates.csv come from the refits' errors "
        "instead",
        listed(narrow)));
  }
  return doubts;
}

}  // namespace gpufish
