#include "host/cli/assess.hpp"

#include <fmt/core.h>

#include "host/checks/bias.hpp"
#include "host/checks/residuals.hpp"
#include "host/engine/base_fit.hpp"
#include "host/input/limits.hpp"
#include "host/input/text.hpp"
#include "host/families/pin_file.hpp"
#include "host/results/admb_files.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

void tell_starts(Run& run, const Problem& problem, const Starts& starts) {
  constexpr std::size_t kMostShown = 5;
  Table all(fit_columns({"start", "optimum"}));
  for (int i = 0; i < std::ssize(starts.fits); ++i) {
    const int optimum = starts.optimum_of[i];
    add_fit(all.add(i + 1).add(optimum < 0 ? kMissing : optimum + 1), starts.fits[i]).end_row();
  }
  run.add_file("starts.csv", std::move(all).csv());
  run.summary << fmt::format("Starts: {} of {} reached the best; distinct optima: {}\n",
                             starts.reached_best(), starts.fits.size(), starts.optima.size());

  const std::size_t main = problem.main_quantity();
  Table optima(with_labels({"optimum", "starts", "objective"}, problem.quantities()));
  for (std::size_t i = 0; i < starts.optima.size(); ++i) {
    const Fit& fit = starts.fits[starts.optima[i].best_start];
    optima.add(static_cast<int>(i + 1)).add(starts.optima[i].starts).add(fit.objective);
    for (const double value : fit.values) optima.add(value);
    optima.end_row();
    if (i >= kMostShown) continue;
    run.summary << fmt::format("  objective {:.4f} from {} starts, {} = {}\n", fit.objective,
                               starts.optima[i].starts, problem.quantities()[main].label(),
                               rounded(fit.values[main]));
  }
  run.add_file("optima.csv", std::move(optima).csv());
}

void tell_replicates(Run& run, const Assessed& main, const ReplicatePlan& plan) {
  const auto count = std::ssize(main.replicates.fits);
  const auto converged = count - main.replicates.failures();
  run.record.facts["replicates"] = std::int64_t{count};
  run.record.facts["replicates_converged"] = std::int64_t{converged};
  if (plan.resample == Resample::kCovariance) {
    std::int64_t discarded = -converged;
    for (const FitSummary& fit : main.replicates.fits) discarded += fit.evaluations;
    run.record.facts["draws_discarded"] = discarded;
    run.summary << fmt::format(
        "Draws from the covariance: {} kept, {} out of bounds; the base fit, with their "
        "central interval\n",
        converged, discarded);
    return;
  }
  std::string_view shown = "the base fit, with intervals from their errors";
  if (corrects_the_fit(plan.resample)) shown = "medians, with their standard deviation";
  if (plan.resample == Resample::kAgeing) shown = "medians, with Rubin's total standard error";
  run.summary << fmt::format("Replicates: {} of {} converged ({}); {}\n", converged, count,
                             kResampleNames[static_cast<int>(plan.resample)], shown);
}

void tell_rounds(Run& run, const Assessed& main) {
  const std::string label = main.problem.quantities()[main.problem.main_quantity()].label();
  Table table({"round", "objective", label, "set", "total_n", "max_sdnr", "limit"});
  for (int number = 0; number < std::ssize(main.rounds); ++number) {
    const Round& round = main.rounds[number];
    run.summary << fmt::format("Round {}: objective {:.5f}, {} = {}\n", number, round.objective,
                               label, rounded(round.estimate));
    for (const Weighing& set : round.sets) {
      table.row(number, round.objective, round.estimate, set.name, set.total_size, set.largest_sdnr,
                set.limit);
      run.summary << fmt::format(
          "  {:<10} total n {:>6}, largest SDNR {:.3f}, {} its limit of {:.3f}\n", set.name,
          rounded(set.total_size), set.largest_sdnr, set.passes() ? "below" : "NOT below",
          set.limit);
    }
  }
  run.add_file("reweighting.csv", std::move(table).csv());
}

void add_admb_files(Run& run, const Assessed& main, const std::string& name) {
  const Fit& fit = main.base;
  run.add_file(name + ".par", par_text(main.problem, fit));
  run.add_file(name + ".rep", rep_text(fit, main.base_estimates));
  if (!fit.positive_definite() || !has_estimates(fit.status))
    return run.warn(
        "as in ADMB, there is no .std or .cor file without a positive definite Hessian");
  run.add_file(name + ".std", std_text(main.problem, fit));
  run.add_file(name + ".cor", cor_text(main.problem, fit, run.machine));
}

// There is one round, unless the problem reweighs its data.
void fit_in_rounds(Run& run, const FitPlan& plan, const TextFile* pin, const std::string& name,
                   Assessed& result) {
  constexpr std::size_t kMostRefits = 10;
  while (true) {
    if (pin != nullptr) {
      for (const std::string& warning : set_starts(*pin, result.problem.parameters))
        run.warn(warning);
    }
    const Problem& problem = result.problem;
    if (plan.starts > 0) result.starts = run_starts(problem, plan.starts, run.seed(), run.machine);
    const Fit& fit = result.base =
        plan.starts > 0 ? result.starts.best : fit_once(problem, run.machine);
    if (!problem.reweigh || !has_estimates(fit.status)) return;
    auto [sets, next] = problem.reweigh(fit.parameters);
    result.rounds.push_back({fit.objective, fit.values[problem.main_quantity()], sets});
    if (std::ranges::all_of(sets, &Weighing::passes)) return;
    if (result.rounds.size() > kMostRefits)
      return run.fall_short(
          fmt::format("{}: an SDNR is still too high after {} refits", name, kMostRefits));
    result.problem = std::move(next);
  }
}

// The residuals of a `superseded` fit say nothing of the estimates.
void check_base_fit(Run& run, const Assessment& assessment, const FitPlan& plan, bool superseded,
                    Assessed& main) {
  main.residuals = main.problem.residuals(main.base.parameters);
  if (superseded || has_estimates(main.base.status)) {
    for (const auto& check : main.account.checks) run.doubt(check(main.base, run.machine));
  }
  if (!superseded && has_estimates(main.base.status))
    run.doubt(residual_doubt(main.residuals, captions_for(run.options.text("model", {}), {})));
  run.doubt(coverage_doubt(assessment.coverage(), plan.replicates));
}

void judge_estimates(Run& run, const Assessed& result, const ReplicatePlan& plan,
                     const std::string& which) {
  run.doubt(known_alive_doubt(result.account.known_alive, result.estimates), which);
  if (plan.count == 0) return;
  const std::string name = which.empty() ? "replicates" : "replicates of " + which;
  judge_replicates(run, result.replicates, name);
  if (plan.resample == Resample::kParametric)
    run.doubt(bias_doubt(result.problem, result.base, result.replicates), which);
  std::vector<std::string> open;
  for (const Estimate& row : result.estimates) {
    if (row.upper == kInfinity) open.push_back(row.quantity.label());
  }
  if (open.empty()) return;
  run.warn(fmt::format("over 2.5% of {} are unbounded, so there is no upper limit (NA) for {}",
                       name, listed(open)));
}

}  // namespace

FitPlan read_plan(Run& run, const Assessment& assessment, bool replicating) {
  FitPlan plan{run.options.integer("starts", 0, 0, limits::kStarts)};
  if (run.options.has("pin")) plan.pin = &run.inputs.read(run.options.path("pin"));
  if (run.options.has("admb")) plan.admb_name = run.options.text("admb", {});
  if (plan.admb_name.starts_with('.') || plan.admb_name.find('/') != std::string::npos)
    run.options.refuse("admb",
                       shown(plan.admb_name) + " is not a plain name; the files go to --out");
  if (replicating) plan.replicates = read_replicates(run.options, assessment.resamplings());
  plan.replicates.seed = run.seed();
  return plan;
}

Assessed assess_base(Run& run, const Assessment& assessment, Selection selection,
                     const FitPlan& plan, const std::string& which) {
  Assessed result;
  selection.for_populations = plan.replicates.simulates_populations();
  const Problem& problem = result.problem = assessment.problem(selection, result.account);
  for (const std::string& warning : result.account.warnings) run.warn(warning);
  for (const Doubt& doubt : result.account.doubts) run.doubt(doubt, which);
  if (which.empty()) vet_gpu(run, problem, plan.replicates);

  const std::string name = which.empty() ? "the base fit" : which;
  fit_in_rounds(run, plan, which.empty() ? plan.pin : nullptr, name, result);
  if (result.starts.best_is_rare()) {
    run.warn(
        fmt::format("{}: only {} of {} starts reached the best objective, so a lower one may exist",
                    name, result.starts.reached_best(), plan.starts));
  } else if (problem.many_optima && plan.starts < 2) {
    run.warn(
        "this model tends to have several optima, and one start may miss the best; use --starts");
  }
  const bool superseded =
      selection.for_populations && problem.resimulator && problem.resimulator->refines();
  judge_fit(run, problem, result.base, name, superseded);
  if (which.empty()) check_base_fit(run, assessment, plan, superseded, result);

  result.estimates = result.base_estimates = estimates_and_figures(problem, result.base);
  return result;
}

void sum_up_replicates(Run& run, Assessed& result, const ReplicatePlan& plan,
                       const std::string& which) {
  if (plan.count > 0) {
    settle(result.replicates, plan);
    result.estimates = estimates_of(result.problem, result.base, result.replicates, plan.resample,
                                    run.machine.threads);
  }
  judge_estimates(run, result, plan, which);
}

Assessed assess(Run& run, const Assessment& assessment, const Selection& selection,
                const FitPlan& plan, const std::string& which) {
  Assessed result = assess_base(run, assessment, selection, plan, which);
  result.replicates = fit_replicates(result.problem, result.base, plan.replicates, run.machine);
  sum_up_replicates(run, result, plan.replicates, which);
  return result;
}

void tell_base_fit(Run& run, const Assessed& main, const FitPlan& plan) {
  const Problem& problem = main.problem;
  const Fit& fit = main.base;
  tell_account(run, main.account);
  run.record.base = static_cast<const FitSummary&>(fit);
  run.record.facts["hessian_positive_definite"] = fit.positive_definite();
  run.record.facts["parameters"] = std::int64_t{std::ssize(problem.parameters)};
  run.record.facts["main_quantity"] = problem.quantities()[problem.main_quantity()].label();
  run.record.lists["headline"] = problem.headline;
  std::vector<std::string>& bounded = run.record.lists["on_bounds"];
  for (std::size_t i = 0; i < fit.standing.size(); ++i) {
    if (fit.standing[i] == Standing::kOnBound || has_run_off(fit.standing[i]))
      bounded.push_back(problem.parameters[i].label());
  }
  run.summary << fmt::format("Model: {}, {} parameters, on {}\n", run.options.text("model", {}),
                             problem.parameters.size(), describe(run.machine.backend));
  if (!main.rounds.empty()) tell_rounds(run, main);
  if (plan.starts > 0) tell_starts(run, problem, main.starts);
  run.summary << fmt::format("Base fit: {}, objective {:.5f}, largest gradient {:.1e}\n",
                             status_name(fit.status), fit.objective, fit.max_gradient);
  if (plan.replicates.count > 0)
    run.add_file("base_estimates.csv", estimates_csv(main.base_estimates));
  run.add_file("residuals.csv", main.residuals.csv());
  run.add_file("correlation.csv", correlation_csv(problem, fit));
  if (!plan.admb_name.empty()) add_admb_files(run, main, plan.admb_name);
}

void tell_estimates(Run& run, const Assessed& main, const ReplicatePlan& plan) {
  if (plan.count > 0) tell_replicates(run, main, plan);
  run.add_file("estimates.csv", estimates_csv(main.estimates));
  run.add_file("replicates.csv", replicates_csv(main.replicates));
}

void tell_main_fit(Run& run, const Assessed& main, const FitPlan& plan) {
  tell_base_fit(run, main, plan);
  tell_estimates(run, main, plan.replicates);
}

}  // namespace gpufish
