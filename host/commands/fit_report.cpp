#include "host/commands/fit_report.hpp"

#include <algorithm>

#include "host/engine/effects.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/results/admb_files.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

void report_starts(Run& run, const Problem& problem, const Starts& starts) {
  constexpr std::size_t kMostShown = 5;
  Table all(fit_columns({"start", "optimum"}));
  for (int i = 0; i < std::ssize(starts.fits); ++i) {
    const int optimum = starts.optimum_of[i];
    add_fit(all.add(i + 1).add(optimum < 0 ? kMissing : optimum + 1), starts.fits[i]).end_row();
  }
  run.add_file("starts.csv", std::move(all));
  run.say("Starts: {} of {} reached the best; distinct optima: {}\n", starts.reached_best(),
          starts.fits.size(), starts.optima.size());

  const std::size_t main = problem.main_quantity();
  Table optima(with_labels({"optimum", "starts", "objective"}, problem.quantities()));
  for (std::size_t i = 0; i < starts.optima.size(); ++i) {
    const Fit& fit = starts.fits[starts.optima[i].best_start];
    optima.add(static_cast<int>(i + 1)).add(starts.optima[i].starts).add(fit.objective);
    for (const double value : fit.values) optima.add(value);
    optima.end_row();
    if (i >= kMostShown) continue;
    run.say("  objective {:.4f} from {} starts, {} = {}\n", fit.objective, starts.optima[i].starts,
            problem.quantities()[main].label(), rounded(fit.values[main]));
  }
  run.add_file("optima.csv", std::move(optima));
}

void report_replicates(Run& run, const Assessed& main, const ReplicatePlan& plan) {
  const auto count = std::ssize(main.replicates.fits);
  run.record.facts["replicates"] = std::int64_t{count};
  run.record.facts["replicates_converged"] = std::int64_t{count - main.replicates.failures()};
  const ReplicateSummary summary = plan.kind().summary(main.replicates);
  for (const auto& [name, value] : summary.counts) run.record.facts[name] = value;
  run.summary << summary.line << '\n';
}

void report_runs_tests(Run& run, const std::vector<RunsTest>& tests) {
  if (tests.empty()) return;
  Table table({"series", "fleet", "values", "runs", "expected_runs", "p"});
  std::vector<std::string> failed;
  for (const RunsTest& test : tests) {
    table.row(test.series, test.fleet, test.values, test.runs, test.expected, test.p);
    if (test.fails()) failed.push_back(series_name(test.series, test.fleet));
  }
  run.record.lists["runs_tests_failed"] = failed;
  run.add_file("runs_tests.csv", std::move(table));
  run.say("Runs tests: {} of {} series have residuals in too few runs{}{}\n", failed.size(),
          tests.size(), failed.empty() ? "" : ": ", listed(failed));
}

void add_admb_files(Run& run, const Assessed& main, const std::string& name) {
  const Fit& fit = main.base.fit;
  run.add_file(name + ".par", par_text(main.base.problem, fit));
  for (const OutputFile& file : main.original_files) run.add_file(file);
  // The original program's report may have this very name.
  if (std::ranges::count(main.original_files, name + ".rep", &OutputFile::name) == 0)
    run.add_file(name + ".rep", rep_text(fit, main.base_estimates));
  if (!fit.positive_definite() || !has_estimates(fit.status))
    return run.warn(
        "as in ADMB, there is no .std or .cor file without a positive definite Hessian");
  run.add_file(name + ".std", std_text(main.base.problem, fit));
  if (!main.base.problem.effects.empty())
    return run.warn(
        "there is no .cor file for a model with random effects; correlation.csv has the "
        "parameters' correlations");
  run.add_file(name + ".cor", cor_text(main.base.problem, fit, run.machine));
}

// The data may have chosen it.
std::string model_of(const Options& options) {
  const auto found = options.in_force().find("model");
  return found == options.in_force().end() ? "" : std::get<std::string>(found->second);
}

}  // namespace

std::string series_name(const std::string& series, const std::string& fleet) {
  return printable(fleet.empty() ? series : series + " " + fleet);
}

FitOptions read_fit_options(Run& run, const Assessment& assessment, bool replicating) {
  FitOptions plan;
  plan.starts = run.options.integer("starts", assessment.usual_starts(), 0, limits::kStarts);
  if (run.options.has("pin")) plan.pin = &run.inputs.read(run.options.path("pin"));
  if (run.options.has("admb")) plan.admb_name = run.options.text("admb", {});
  if (plan.admb_name.starts_with('.') || plan.admb_name.find('/') != std::string::npos)
    run.options.refuse("admb",
                       shown(plan.admb_name) + " is not a plain name; the files go to --out");
  plan.writes_original_files = !plan.admb_name.empty();
  if (replicating)
    plan.replicates = read_replicates(run.options, assessment.resamplings(), "replicates",
                                      assessment.given_sets());
  plan.replicates.holds_effects = plan.replicates.traits().fit_is_truth &&
                                  run.options.has("hold-effects") &&
                                  run.options.flag("hold-effects");
  plan.replicates.seed = run.seed();
  return plan;
}

void report_data(Run& run, const DataNotes& notes) {
  const std::string data =
      notes.source.empty() ? name_of_path(run.options.path("data")) : notes.source;
  run.summary << "Data: "
              << (data.empty() ? "the built-in simulated example (use --data for your own)" : data)
              << '\n';
  if (data.empty()) run.record.facts["simulated_example"] = true;
  for (const std::string& line : notes.lines) run.summary << "  " << line << '\n';
  run.add({notes.warnings, {}, notes.doubts});
  for (const auto& [option, value] : notes.suggestions) run.next_command.suggest(option, value);
  for (const auto& [name, list] : notes.lists) run.record.lists[name] = list;
  for (const auto& [name, total] : notes.totals) run.record.facts[name] = total;
  run.list_rows(data, notes.left_out, "left_out.csv", "could not be used");
}

void report_base_fit(Run& run, const Assessed& main, const FitOptions& plan) {
  const Problem& problem = main.base.problem;
  const Fit& fit = main.base.fit;
  run.machine = main.machine;
  run.add(main.findings);
  report_data(run, main.notes);
  for (const OutputFile& file : main.notes.files) run.add_file(file);
  run.record.base = static_cast<const FitSummary&>(fit);
  run.record.facts["hessian_positive_definite"] = fit.positive_definite();
  run.record.facts["parameters"] = std::int64_t{std::ssize(problem.parameters)};
  run.record.facts["main_quantity"] = problem.quantities()[problem.main_quantity()].label();
  run.record.lists["headline"] = problem.headline;
  std::vector<std::string>& bounded = run.record.lists["on_bounds"];
  for (std::size_t i = 0; i < fit.states.size(); ++i) {
    if (fit.states[i] == ParameterState::kOnBound || fit.states[i] == ParameterState::kAtLimit ||
        has_run_off(fit.states[i]))
      bounded.push_back(problem.parameters[i].label());
  }
  run.say("Model: {}, {} parameters, on {}\n", model_of(run.options), problem.parameters.size(),
          describe(run.machine.backend));
  if (!problem.effects.empty()) {
    run.record.facts["random_effects"] = std::int64_t{std::ssize(problem.effects)};
    run.say("  and {}, integrated out by the Laplace approximation\n",
            counted(problem.effects.size(), "random effect"));
  }
  if (plan.replicates.count > 0) run.summary << run.gpu_line();
  run.summary << main.base.summary;
  for (const OutputFile& file : main.base.files) run.add_file(file);
  if (plan.starts > 0) report_starts(run, problem, main.starts);
  run.say("Base fit: {}, objective {:.5f}, largest gradient {:.1e}\n", status_name(fit.status),
          fit.objective, fit.max_gradient);
  if (plan.replicates.count > 0)
    run.add_file("base_estimates.csv", estimates_table(main.base_estimates));
  if (problem.residuals) run.add_file("residuals.csv", main.residuals);
  if (problem.tables) {
    for (const auto& [name, table] : problem.tables(whole_point(problem, fit)))
      run.add_file(name, table);
  }
  run.add_file("correlation.csv", correlation_table(problem, fit));
  report_runs_tests(run, main.runs_tests);
  if (main.data_weights.rows() > 0) run.add_file("data_weights.csv", main.data_weights);
  if (!plan.admb_name.empty()) add_admb_files(run, main, plan.admb_name);
}

void report_estimates(Run& run, const Assessed& main, const ReplicatePlan& plan) {
  run.add(main.findings);
  if (plan.count > 0) report_replicates(run, main, plan);
  run.add_file("estimates.csv", estimates_table(main.estimates));
  run.add_file("replicates.csv", replicates_table(main.replicates));
}

void report_main_fit(Run& run, const Assessed& main, const FitOptions& plan) {
  report_base_fit(run, main, plan);
  report_estimates(run, main, plan.replicates);
}

}  // namespace gpufish
