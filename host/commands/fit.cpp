
#include "host/checks/bias.hpp"
#include "host/checks/recovery.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/sharding.hpp"
#include "host/engine/data_sets.hpp"
#include "host/management/chance_checks.hpp"
#include "host/results/results.hpp"
#include "host/studies/scores.hpp"

namespace gpufish {

namespace {

// The truth of parametric replicates is the base fit.
void report_scores(Run& run, const Assessed& main, const Replicates& replicates) {
  const Problem& problem = main.base.problem;
  Table table(score_columns({"quantity", "index"}));
  for (const std::size_t output : scored_outputs(problem)) {
    const std::size_t q = problem.parameters.size() + output;
    std::vector<TrialResult> outcomes(replicates.fits.size(), {main.base.fit.values[q]});
    for (std::size_t r = 0; r < outcomes.size(); ++r) {
      if (!succeeded(replicates.fits[r].status)) continue;
      outcomes[r].estimate = replicates.values[q][r];
      outcomes[r].converged = 1.0;
    }
    const Quantity& quantity = problem.outputs[output];
    add_scores(table.add(quantity.name).add(quantity.index), scores_of(outcomes));
  }
  run.add_file("scores.csv", std::move(table));
}

// Where the intervals are by default not from refits, refits are made for their scores alone.
void report_default_scores(Run& run, const Assessed& main, ReplicatePlan plan) {
  if (plan.count == 0 || plan.resample != Resample::kCovariance || run.options.has("resample") ||
      !main.base.problem.is_scored_by_default)
    return;
  plan.resample = Resample::kParametric;
  plan.journal = nullptr;
  report_scores(run, main, run_replicates(main.base.problem, main.base.fit, plan, main.machine));
}

void report_draws(Run& run, const Problem& problem, const Replicates& replicates) {
  run.add_file("draws.csv", draws_table(problem, replicates));
  if (replicates.truths.empty()) return;
  Replicates other{replicates.first, replicates.fits, replicates.truths};
  run.add_file("truths.csv", draws_table(problem, other));
  for (std::size_t q = 0; q < other.values.size(); ++q) {
    std::ranges::transform(replicates.variances[q], other.values[q].begin(),
                           [](double variance) { return std::sqrt(variance); });
  }
  run.add_file("standard_errors.csv", draws_table(problem, other));
}

}  // namespace

void report_results(Run& run, const Assessed& main, const ReplicatePlan& plan) {
  report_estimates(run, main, plan);
  if (plan.traits().fit_is_truth) {
    report_scores(run, main, main.replicates);
    run.summary << "Bias: " << bias_text(main.base.problem, main.base.fit, main.replicates) << '\n';
  }
  if (!main.replicates.truths.empty()) {
    run.add_file("scores.csv", recovery_table(main.base.problem, main.replicates));
    run.summary << "Bias: " << recovery_text(main.base.problem, main.replicates) << '\n';
  }
  for (const Estimate& row : main.estimates) {
    if (row.quantity.name == "c_hat" && plan.count > 0) run.say("c-hat: {:.2f}\n", row.estimate);
  }
  run.summary << '\n' << headline_text(main.base.problem, main.estimates);
  if (!main.base.problem.advice.empty()) run.summary << '\n' << main.base.problem.advice << '\n';
}

void conclude_fit(Run& run, Assessed& main, const ReplicatePlan& plan, bool keeps_draws,
                  const std::optional<Advice>& advice) {
  sum_up_replicates(main, plan);
  if (advice) std::ranges::copy(advice->estimates(), std::back_inserter(main.estimates));
  report_results(run, main, plan);
  if (advice) report_advice(run, *advice);
  if (keeps_draws) report_draws(run, main.base.problem, main.replicates);
}

int fit_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  const Selection selection = read_selection(run.options, *assessment);
  FitOptions plan = read_fit_options(run, *assessment, true);
  ReplicatePlan& replicates = plan.replicates;
  replicates.part = read_part(run.options, replicates.count);
  const bool keep_draws = run.options.flag("draws");
  if (keep_draws && replicates.count == 0) run.options.refuse("draws", "needs --replicates");
  const std::optional<ProjectionPlan> projection = read_projection(run, *assessment, selection);
  run.begin();
  if (run.is_dry()) {
    DataNotes unused;
    const Problem problem = assessment->problem(selection, unused);
    if (problem.data_sets) checked_truths(problem, 0, problem.data_sets->count, run.machine);
    const std::size_t quantities = problem.quantities().size();
    return run.finish_dry(1.5 * replicates.count * static_cast<double>(quantities));
  }
  replicates.journal = run.open_journal();

  Assessed main = assess_base(*assessment, selection, plan, run.machine);
  report_base_fit(run, main, plan);
  add_replicates(main, *assessment, selection, replicates);
  if (run.options.has("shard")) {
    keep_shard(run,
               {replicates.part, run.state(), main.base.problem, main.base.fit,
                main.notes.known_alive, replicates, main.replicates},
               replicates.count);
  }
  std::optional<Advice> advice;
  if (projection) {
    advice = advise(*assessment, selection, *projection, main, replicates);
    advice->findings.doubt(
        chance_doubt({*assessment, selection, plan, main}, *projection, *advice));
  }
  conclude_fit(run, main, replicates, keep_draws, advice);
  report_default_scores(run, main, replicates);
  return run.finish();
}

}  // namespace gpufish
