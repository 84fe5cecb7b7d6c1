#include "host/assess/advice_checks.hpp"
#include "host/assess/gpu_trial.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/sharding.hpp"
#include "host/input/text.hpp"
#include "host/management/evaluation.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

// Its trials' results are all kept until the end.
void refuse_too_many(const Options& options, const ManagementPlan& plan, double years) {
  constexpr double kMostYearsOfTrials = 5e7;
  if (years <= kMostYearsOfTrials) return;
  options.refuse("trials",
                 "{} of them, with these rules, truths and years, pass the limit of {:g} "
                 "simulated years",
                 plan.trials, kMostYearsOfTrials);
}

void tell_plan(Run& run, const ManagementPlan& plan, const Schedule& schedule, const Assessed& main,
               const StockModel& model) {
  const FutureAtFit future(model, main.base.fit, plan.future);
  const std::string& name = plan.future.reference.name;
  record_reference(run, name, future.reference(), future.reference_rate());
  run.record.facts["lowest_tried_ssb"] = future.lowest_tried();
  run.add_file("schedule.csv", schedule.table());
  std::string managers =
      fmt::format("The model is refitted every {}",
                  plan.assess_every == 1 ? "year" : fmt::format("{} years", plan.assess_every));
  if (plan.shortcut)
    managers = *plan.shortcut == 0.0
                   ? "Managers know the truth"
                   : fmt::format("Managers get the truth with a CV of {:g}", *plan.shortcut);
  run.say("\nTrials: {} of {}-{}, with recruits about {}. {}.\n", plan.trials,
          schedule.first_year(), schedule.first_year() + plan.years() - 1,
          recruits_text(plan.future.recruits), managers);
  run.say("The chances are that the true ssb is below {}{}.\n", name,
          parse_number(name) ? "" : " (" + rounded(future.reference()) + " at the fit)");
  if (!plan.shortcut) run.summary << run.gpu_line();
}

}  // namespace

int manage_command(Run& run) {
  run.choose_machine();
  Options& options = run.options;
  const auto assessment = load_assessment(options, run.inputs);
  const Selection selection = read_years(options, *assessment);
  const std::unique_ptr<StockModel> model = assessment->stock_model(selection);
  if (!model) options.refuse("model", "management trials need --model sca or sablefish");
  const int first_year = selection.last_year.value_or(assessment->last_year()) + 1;
  const FitOptions fitting = read_fit_options(run, *assessment, false);
  ManagementPlan plan =
      read_management(options, assessment->projection_support().has_msy, first_year, run.own_rule);
  plan.seed = run.seed();
  const Part part = read_part(options, plan.trials, "trials");
  const Prospect start = model->prospect_at({}, plan.future);
  if (start.outlook.loses_plus_group)
    options.refuse("as-published", "would have the true stock lose its oldest fish each year");
  const Schedule schedule(start.series, first_year, options);
  const auto controls = tabulated(static_cast<int>(plan.future.rules.size()), [&](int number) {
    return HarvestControl(plan, schedule, number, options);
  });
  const double years =
      1.0 * plan.trials * plan.years() * static_cast<double>(controls.size() * plan.truths.size());
  refuse_too_many(options, plan, years);
  if (plan.written_trial)
    model->files_with(blank_data(schedule, plan.years()), "");  // it may refuse
  const bool keeps_draws = options.flag("draws");
  run.begin();
  if (run.is_dry()) return run.finish_dry(years * sizeof(TrialYear) / sizeof(double));
  Journal* journal = run.open_journal();

  Assessed main = assess(*assessment, selection, fitting, run.machine);
  if (!plan.shortcut) {
    vet_gpu(main.machine, main.findings, main.base.problem, {.seed = plan.seed},
            years / plan.assess_every / part.count);
  }
  report_main_fit(run, main, fitting);
  if (!can_be_drawn(main.base.fit)) {
    run.fall_short(
        "the base fit has no covariance to draw true stocks from, so no trials were run");
    return run.finish();
  }
  tell_plan(run, plan, schedule, main, *model);
  Evaluation done = evaluate_rules({*assessment, selection, fitting, main}, plan, schedule,
                                   controls, part, journal);
  run.add(done.findings);
  for (OutputFile& file : done.files) run.add_file(std::move(file));
  Shard shard{.part = part, .state = run.state(), .managed = std::move(done.cases)};
  if (options.has("shard")) keep_shard(run, shard, plan.trials);
  report_performance(run, shard.managed, keeps_draws);
  return run.finish();
}

}  // namespace gpufish
