#include <fmt/core.h>

#include "host/cli/assess.hpp"
#include "host/cli/commands.hpp"
#include "host/input/error.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

// Each scenario's totals and main estimate, beside those of all the data.
class Comparison {
 public:
  Comparison(Run& run, const Assessed& all)
      : run_(run), main_(all.problem.main_quantity()), baseline_(all.estimates[main_].estimate) {
    std::vector<std::string> columns{"scenario", "rule", "status"};
    run.summary << fmt::format("\n{:<24} {:<7}", "scenario", "rule");
    for (const auto& [name, total] : all.account.totals) {
      columns.push_back(name);
      run.summary << fmt::format(" {:>10}", name);
    }
    columns.emplace_back("change");
    table_ = Table(estimate_columns(columns));
    run.summary << fmt::format(" {:>14} {:>7} {:>8}\n", all.estimates[main_].quantity.label(), "se",
                               "change");
  }

  void add(const std::string& name, const std::string& rule, const Assessed& result) {
    stack_.add({name, rule}, result.base, result.replicates, result.estimates);
    table_.add(name).add(rule).add(status_name(result.base.status));
    run_.summary << fmt::format("{:<24} {:<7}", printable(name), rule);
    for (const auto& [what, total] : result.account.totals) {
      table_.add(total);
      run_.summary << fmt::format(" {:>10}", total);
    }
    const Estimate& row = result.estimates[main_];
    const double change = row.estimate / baseline_ - 1.0;
    add_estimate(table_.add(change), row);
    run_.summary << fmt::format(" {:>14} {:>7} {:>7}%\n", rounded(row.estimate), rounded(row.se),
                                fixed(100 * change, 1));
  }

  void finish() {
    run_.add_file("scenarios.csv", table_.csv());
    run_.add_file("scenario_estimates.csv", stack_.estimates.csv());
    run_.add_file("scenario_fits.csv", stack_.fits.csv());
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
  Selection selection = read_years(run.options, *assessment);
  const FitPlan plan = read_plan(run, *assessment, true);
  const std::vector<Scenario> scenarios = read_scenarios(run.options, true);
  if (scenarios.empty())
    run.options.refuse("config", "is needed, with at least one [scenarios.NAME] table");
  run.begin();

  const Assessed all = assess(run, *assessment, selection, plan);
  tell_main_fit(run, all, plan);
  Comparison comparison(run, all);
  comparison.add("all data", "none", all);
  for (const Scenario& scenario : scenarios) {
    selection.scenario = scenario;
    const std::string rule = scenario.rule == ScenarioRule::kFish ? "fish" : "records";
    const std::string which = fmt::format("scenario {} ({})", shown(scenario.name), rule);
    try {
      comparison.add(scenario.name, rule, assess(run, *assessment, selection, plan, which));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}, in {}", error.what(), which));
    }
  }
  comparison.finish();
  return run.finish();
}

}  // namespace gpufish
