#include "host/cli/assess.hpp"
#include "host/cli/commands.hpp"
#include "host/output/results.hpp"

namespace gpufish {

int fit_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  const Selection selection = read_selection(run.options, *assessment);
  const FitPlan plan = read_plan(run, *assessment, true);
  const bool keep_draws = run.options.flag("draws");
  if (keep_draws && plan.replicates.count == 0) run.options.refuse("draws", "needs --replicates");
  run.begin();

  const Assessed main = assess(run, *assessment, selection, plan);
  tell_main_fit(run, main, plan);
  if (keep_draws) run.add_file("draws.csv", draws_csv(main.problem, main.replicates));
  run.summary << '\n' << headline_text(main.problem, main.estimates);
  if (main.problem.resimulator &&
      (plan.replicates.count == 0 || plan.replicates.resample != Resample::kPopulation)) {
    run.summary << "\nThese intervals leave out some bias and error. Recommended: --resample "
                   "population --replicates 1000\n";
  }
  if (!main.problem.advice.empty()) run.summary << '\n' << main.problem.advice << '\n';
  return run.finish();
}

}  // namespace gpufish
