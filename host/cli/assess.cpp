
#include "host/assess/appraisal.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/fit_report.hpp"
#include "host/input/limits.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

void report_comparison(Run& run, const ModelComparison& comparison) {
  if (comparison.years.empty()) return;
  Table table({"model", "quantity", "index", "estimate", "se", "lower", "upper", "z"});
  for (const auto& [model, member] : {std::pair{"integrated", &ModelComparison::Year::integrated},
                                      std::pair{"cjs", &ModelComparison::Year::cjs}}) {
    for (const ModelComparison::Year& year : comparison.years) {
      const Estimate& row = year.*member;
      table.row(model, row.quantity.name, row.quantity.index, row.estimate, row.se, row.lower,
                row.upper, year.z);
    }
  }
  run.add_file("models.csv", std::move(table));
  run.say("\nAs a check, cjs puts {} at {:.0f}% of these estimates, over {} years{}\n",
          comparison.quantity, 100.0 * comparison.mean_ratio(), comparison.years.size(),
          comparison.allowance > 0.0 ? "; it is low where catchability varies" : "");
}

}  // namespace

int assess_command(Run& run) {
  run.choose_machine();
  const Appraisal appraisal(run.options, run.inputs, run.machine);
  FitOptions plan;
  plan.starts = run.options.integer("starts", 5, 0, limits::kStarts);
  plan.replicates = read_replicates(run.options, appraisal.assessment().resamplings());
  plan.replicates.seed = run.seed();
  const int peels = run.options.integer("peels", 5, 0, limits::kYears);
  run.begin();
  plan.replicates.journal = run.open_journal();

  const Appraised result = appraisal.run(plan, peels, run.machine);
  run.options.text("model", result.model);
  run.record.lists["choices"] = result.reasons;
  plan.starts = static_cast<int>(result.main.starts.fits.size());
  report_base_fit(run, result.main, plan);
  for (const std::string& reason : result.reasons) run.summary << "Choice: " << reason << '\n';
  report_results(run, result.main, plan.replicates);
  if (result.comparison) report_comparison(run, *result.comparison);
  if (result.retrospective) {
    report_retrospective(run, result.main, *result.retrospective, false);
    run.say("Mohn's rho for {}, from {} peels: {}\n", result.main.base.problem.headline[0],
            result.retrospective->peels.size(),
            fixed(result.retrospective->main_rho.value_or(kMissing), 3));
  } else if (peels > 0) {
    run.summary << "There is no retrospective, for want of years that could be peeled away\n";
  }
  return run.finish();
}

}  // namespace gpufish
