#include <fmt/core.h>

#include "host/cli/commands.hpp"
#include "host/cli/steps.hpp"
#include "host/engine/base_fit.hpp"
#include "host/output/results.hpp"

namespace gpufish {
namespace {

std::vector<Estimate> replicate(Run& run, const Problem& problem, const Fit& base,
                                const ReplicatePlan& plan, bool keep_draws) {
  const Replicates replicates = run_replicates(problem, base, plan, run.machine);
  const int converged = plan.count - replicates.failures();
  judge_replicates(run, replicates, "replicates");
  run.record.facts["replicates"] = std::int64_t{plan.count};
  run.record.facts["replicates_converged"] = std::int64_t{converged};
  run.add_file("replicates.csv", replicates_csv(replicates));
  if (keep_draws) run.add_file("draws.csv", draws_csv(problem, replicates));
  run.summary << fmt::format(
      "Replicates: {} of {} converged ({}); medians, with {}\n", converged, plan.count,
      run.options.text("resample", plan.resample == Resample::kAgeing ? "ageing" : "parametric"),
      plan.resample == Resample::kAgeing ? "Rubin's total standard error"
                                         : "their standard deviation");
  return estimates_of(problem, replicates);
}

}  // namespace

int fit_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  const Selection selection = read_selection(run.options, *assessment);
  ReplicatePlan plan = read_replicates(run.options, *assessment);
  plan.seed = run.seed();
  const bool keep_draws = run.options.flag("draws");
  if (keep_draws && plan.count == 0) run.options.refuse("draws", "needs --replicates");
  run.begin();

  Account account;
  const Problem problem = assessment->problem(selection, account);
  tell_account(run, account);
  vet_gpu(run, problem, plan);
  const Fit base = fit_once(problem, run.machine);
  tell_base_fit(run, problem, base);

  std::vector<Estimate> estimates = estimates_of(problem, base);
  if (plan.count > 0) {
    run.add_file("base_estimates.csv", estimates_csv(estimates));
    estimates = replicate(run, problem, base, plan, keep_draws);
  } else {
    run.add_file("replicates.csv", replicates_csv({}));
  }
  run.add_file("estimates.csv", estimates_csv(estimates));
  run.add_file("residuals.csv", problem.residuals(base.parameters).csv());
  run.add_file("correlation.csv", correlation_csv(problem, base));
  run.summary << '\n' << headline_text(problem, estimates);
  return run.finish();
}

}  // namespace gpufish
