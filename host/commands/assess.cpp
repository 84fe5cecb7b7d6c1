
#include "host/assess/appraisal.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/input/limits.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

void report_comparisons(Run& run, const Appraised& result) {
  Table table({"model", "quantity", "index", "estimate", "se", "lower", "upper", "z"});
  std::set<std::string> written;
  for (const std::optional<ModelComparison>& each : {result.comparison, result.robust_comparison}) {
    if (!each || each->years.empty()) continue;
    for (const auto& [model, member] :
         {std::pair{each->models[0], &ModelComparison::Year::integrated},
          std::pair{each->models[1], &ModelComparison::Year::cjs}}) {
      if (!written.insert(model).second) continue;
      for (const ModelComparison::Year& year : each->years) {
        const Estimate& row = year.*member;
        table.row(model, row.quantity.name, row.quantity.index, row.estimate, row.se, row.lower,
                  row.upper, year.z);
      }
    }
    const bool is_reversed = each->models[1] == result.model;
    if (each->models[0] != result.model && !is_reversed) continue;
    run.say("\nAs a check, {} puts {} at {:.0f}% of these estimates, over {} years{}\n",
            each->models[is_reversed ? 0 : 1], each->quantity,
            100.0 * std::pow(each->mean_ratio(), is_reversed ? -1.0 : 1.0), each->years.size(),
            each->allowance > 0.0 && !is_reversed ? "; it is low where catchability varies" : "");
  }
  if (table.rows() > 0) run.add_file("models.csv", std::move(table));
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
  report_comparisons(run, result);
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
