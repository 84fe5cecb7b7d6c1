
#include "host/assess/studies.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

// Each scenario's totals and main estimate, beside those of all the data.
class Comparison {
 public:
  Comparison(Run& run, const Assessed& all)
      : run_(run),
        main_(all.base.problem.main_quantity()),
        baseline_(all.estimates[main_].estimate) {
    std::vector<std::string> columns{"scenario", "rule", "status"};
    run.say("\n{:<24} {:<7}", "scenario", "rule");
    for (const auto& [name, total] : all.notes.totals) {
      columns.push_back(name);
      run.say(" {:>10}", name);
    }
    columns.emplace_back("change");
    table_ = Table(estimate_columns(columns));
    run.say(" {:>14} {:>7} {:>8}\n", all.estimates[main_].quantity.label(), "se", "change");
  }

  void add(const std::string& name, const std::string& rule, const PartialFit& result) {
    stack_.add({name, rule}, result.fit, result.replicates, result.estimates);
    table_.add(name).add(rule).add(status_name(result.fit.status));
    run_.say("{:<24} {:<7}", printable(name), rule);
    for (const auto& [what, total] : result.totals) {
      table_.add(total);
      run_.say(" {:>10}", total);
    }
    const Estimate& row = result.estimates[main_];
    const double change = row.estimate / baseline_ - 1.0;
    add_estimate(table_.add(change), row);
    run_.say(" {:>14} {:>7} {:>7}%\n", rounded(row.estimate), rounded(row.se),
             fixed(100 * change, 1));
  }

  void finish() {
    run_.add_file("scenarios.csv", table_);
    run_.add_file("scenario_estimates.csv", stack_.estimates);
    run_.add_file("scenario_fits.csv", stack_.fits);
  }

 private:
  Run& run_;
  std::size_t main_;
  double baseline_;
  Table table_;
  StackedFits stack_{{"scenario", "rule"}};
};

}  // namespace

int scenarios_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  if (!assessment->has_records())
    run.options.refuse("data", "scenarios need capture records, not tables");
  const Selection selection = read_years(run.options, *assessment);
  FitOptions plan = read_fit_options(run, *assessment, true);
  const std::vector<Scenario> scenarios = read_scenarios(run.options, true);
  if (scenarios.empty())
    run.options.refuse("config", "is needed, with at least one [scenarios.NAME] table");
  run.begin();
  plan.replicates.journal = run.open_journal();

  const Assessed all = assess(*assessment, selection, plan, run.machine);
  report_main_fit(run, all, plan);
  const ScenarioStudy study = scenario_study(*assessment, selection, plan, all, scenarios);
  run.add(study.findings);
  Comparison comparison(run, all);
  comparison.add("all data", "none",
                 {all.base.fit, {0, all.replicates.fits}, all.estimates, all.notes.totals});
  for (std::size_t i = 0; i < scenarios.size(); ++i)
    comparison.add(scenarios[i].name, rule_name(scenarios[i]), study.fits[i]);
  comparison.finish();
  return run.finish();
}

}  // namespace gpufish
