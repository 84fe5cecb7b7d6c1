#include "host/assess/assess.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/assess/convergence.hpp"
#include "host/assess/gpu_trial.hpp"
#include "host/checks/approximation.hpp"
#include "host/checks/bias.hpp"
#include "host/checks/data_weights.hpp"
#include "host/checks/overdispersion.hpp"
#include "host/checks/recovery.hpp"
#include "host/checks/residuals.hpp"
#include "host/engine/base_fit.hpp"
#include "host/engine/effects.hpp"
#include "host/engine/formulation.hpp"
#include "host/engine/near_start.hpp"
#include "host/families/pin_file.hpp"
#include "host/input/text.hpp"
#include "host/studies/checkpoint.hpp"

namespace gpufish {
namespace {

Starts starts_about_a_fit(const Problem& problem, const FitPlan& plan, const Machine& machine) {
  const Fit first = fit_once(problem, machine);
  Problem about = problem;
  start_near(about, problem, first);
  // An optimum is a better guess than a model's own start.
  for (Parameter& parameter : about.parameters) parameter.scale *= 0.5;
  return run_starts(about, plan.starts, plan.replicates.seed, machine, &first);
}

// It returns warnings.
std::vector<std::string> start_from_file(const Assessment& assessment, const ParFile& file,
                                         Problem& problem) {
  if (problem.formulation) {
    const auto original = assessment.original_starts(file, problem.formulation->at({}).parameters);
    if (original) return set_starts(file.name, *original, problem.parameters);
  }
  return set_starts(file, problem.parameters);
}

Fit fit_as_planned(const Assessment& assessment, Problem& problem, const FitPlan& plan,
                   bool is_main, Assessed& result) {
  // A family that refits from its last optimum needs no more starts.
  const bool is_refit = !problem.start_root.empty() && !problem.has_first_starts;
  if (is_main && !is_refit && plan.near == nullptr && plan.pin != nullptr) {
    for (const std::string& warning : start_from_file(assessment, ParFile(*plan.pin), problem))
      result.findings.warn(warning);
  }
  Starts starts = kept_fit(plan.replicates.journal, [&] {
    if (plan.near != nullptr)
      return Starts{.best = fit_near(problem, plan.near->problem, plan.near->fit, result.machine)};
    if (is_refit || plan.starts == 0) return Starts{.best = fit_once(problem, result.machine)};
    return plan.starts_follow_a_fit
               ? starts_about_a_fit(problem, plan, result.machine)
               : run_starts(problem, plan.starts, plan.replicates.seed, result.machine);
  });
  if (!starts.fits.empty()) result.starts = starts;
  return std::move(starts.best);
}

void judge_starts(const FitPlan& plan, const std::string& name, Assessed& result) {
  if (result.starts.best_is_rare()) {
    result.findings.warn(
        fmt::format("{}: only {} of {} starts reached the best objective, so a lower one may exist",
                    name, result.starts.reached_best(), plan.starts));
  } else if (result.base.problem.many_optima && plan.starts < 2) {
    result.findings.warn(
        "this model tends to have several optima, and one start may miss the best; use --starts");
  }
}

// The residuals of a `superseded` fit say nothing of the estimates.
void check_main_fit(const Assessment& assessment, const FitPlan& plan, bool superseded,
                    Assessed& main) {
  const Fit& fit = main.base.fit;
  if (!main.base.problem.residuals) return;
  main.residuals = main.base.problem.residuals(whole_point(main.base.problem, fit));
  main.runs_tests = runs_tests(main.residuals, assessment.captions);
  main.data_weights = data_weights(main.residuals, assessment.captions);
  if (superseded || has_estimates(fit.status)) {
    for (const auto& check : main.notes.checks) main.findings.doubt(check(fit, main.machine));
  }
  if (!superseded && has_estimates(fit.status))
    main.findings.doubt(
        residual_doubt(main.residuals, assessment.captions, main.base.problem.count_series));
  if (main.residuals.rows() == 0 || main.residuals.find("residual") == nullptr)
    main.findings.warn("this model gives no residuals, so its fit to the data was not checked");
  main.findings.doubt(coverage_doubt(assessment.coverage(), plan.replicates));
}

void check_effects(const FitPlan& plan, const std::string& name, bool is_main, Assessed& result) {
  const Problem& problem = result.base.problem;
  const Fit& fit = result.base.fit;
  Findings& findings = result.findings;
  findings.doubt(limit_doubt(problem, fit));
  if (!has_estimates(fit.status)) {
    if (const std::string why = inner_failure(problem, fit); !why.empty())
      findings.fall_short(name + ": " + why);
    return;
  }
  const auto add_test = [&](const ScoreTest& test) {
    result.base.files.push_back(csv_file("laplace_test.csv", score_table(problem, test)));
    findings.doubt(approximation_doubt(problem, test));
  };
  if (is_main && plan.replicates.count > 0 && plan.replicates.resample == Resample::kGiven) {
    if (const auto test = score_test_on_sets(problem, fit, result.machine)) add_test(*test);
  }
  if (!is_main || !plan.replicates.traits().fit_is_truth) return;
  std::vector<std::string> held;
  for (const Effect& effect : problem.effects) {
    if (!effect.is_drawn) held.push_back(effect.label());
  }
  if (!held.empty() && !plan.replicates.holds_effects)
    findings.warn(
        "replicates hold these random effects at their estimates, since no Normal gives their "
        "density: " +
        listed(held));
  if (held.size() == problem.effects.size())
    return findings.warn(
        "no random effect can be drawn, so the Laplace approximation was not tested");
  add_test(score_test(problem, fit, plan.replicates.seed, result.machine));
}

void warn_of_open_intervals(const std::string& name, Assessed& result) {
  std::vector<std::string> open;
  for (const Estimate& row : result.estimates) {
    if (row.upper == kInfinity) open.push_back(row.quantity.label());
  }
  if (open.empty()) return;
  result.findings.warn(fmt::format(
      "over 2.5% of {} are unbounded, so there is no upper limit (NA) for {}", name, listed(open)));
}

void add_c_hat(Assessed& result) {
  const auto found = overdispersion_of(result.base.problem, result.base.fit, result.replicates);
  if (!found) return;
  result.estimates.push_back({{"c_hat"}, found->c_hat});
  result.estimates.push_back({{"deviance_p"}, found->p});
  result.findings.doubt(overdispersion_doubt(*found));
}

// Where only marked fish were recorded, a model counts those and not the population.
void blank_uncounted_years(const std::vector<std::string>& years, std::vector<Estimate>& rows) {
  if (years.empty()) return;
  for (Estimate& row : rows) {
    const Quantity& quantity = row.quantity;
    const bool is_count = quantity.count != FishCount::kNone;
    const bool is_lsmr_total = quantity.name == "recruits" || quantity.name.starts_with('N');
    const bool is_of_those_years = std::ranges::count(years, quantity.index) > 0;
    if (is_of_those_years ? is_count || is_lsmr_total : is_count && quantity.index.empty())
      row = {quantity};
  }
}

}  // namespace

Assessed assess_base(const Assessment& assessment, Selection selection, const FitPlan& plan,
                     const Machine& machine, const std::string& which) {
  const bool is_main = which.empty();
  const std::string name = is_main ? "the base fit" : which;
  Assessed result{.machine = machine};
  Findings& findings = result.findings;
  selection.for_populations = plan.replicates.traits().replaces_the_estimator;
  selection.describes_records = is_main;
  selection.standard_errors = plan.near == nullptr;
  Problem first = assessment.problem(selection, result.notes);
  if (plan.replicates.holds_effects && first.effects.empty())
    throw InputError("--hold-effects needs a model with random effects; see --random");
  findings.add({result.notes.warnings, {}, result.notes.doubts});
  if (is_main)
    vet_gpu(result.machine, findings, first, plan.replicates, plan.starts + plan.replicates.count);
  result.machine.single_hessians_on_card = plan.replicates.count == 0;

  result.base = assessment.fit_base(selection, std::move(first), [&](Problem& each) {
    return fit_as_planned(assessment, each, plan, is_main, result);
  });
  keep_effects(result.base.problem, result.base.fit);
  const Problem& problem = result.base.problem;
  if (!result.base.shortfall.empty()) findings.fall_short(name + ": " + result.base.shortfall);
  findings.add({.doubts = result.base.doubts});
  judge_starts(plan, name, result);
  const bool superseded =
      selection.for_populations && problem.resimulator && problem.resimulator->refines();
  judge_fit(findings, problem, result.base.fit, name, superseded);
  if (!problem.effects.empty()) check_effects(plan, name, is_main, result);
  if (is_main) check_main_fit(assessment, plan, superseded, result);
  if (is_main && plan.writes_original_files)
    result.original_files = assessment.original_files(selection, result.base.fit, result.machine);
  result.base_estimates = estimates_and_figures(problem, result.base.fit);
  blank_uncounted_years(result.notes.uncounted_years, result.base_estimates);
  result.estimates = result.base_estimates;
  return result;
}

void add_replicates(Assessed& result, const Assessment& assessment, const Selection& selection,
                    const ReplicatePlan& plan) {
  if (plan.count > 0 && plan.resample != Resample::kCovariance &&
      std::ranges::count(assessment.resamplings(), plan.resample) == 0)
    throw InputError(
        fmt::format("this model and these data have no {} replicates", plan.traits().name));
  const std::optional<Problem> other =
      plan.count > 0 ? assessment.problem_for(plan.resample, selection) : std::nullopt;
  result.replicates =
      fit_replicates(other ? *other : result.base.problem, result.base.fit, plan, result.machine);
}

void sum_up_replicates(Assessed& result, const ReplicatePlan& plan, const std::string& which) {
  const BaseFit& base = result.base;
  if (plan.count > 0) {
    settle(result.replicates, plan);
    result.estimates = estimates_of(base.problem, base.fit, result.replicates, plan.resample,
                                    result.machine.threads);
    blank_uncounted_years(result.notes.uncounted_years, result.estimates);
  }
  result.findings.doubt(known_alive_doubt(result.notes.known_alive, result.estimates));
  if (plan.count == 0) return;
  const std::string name = which.empty() ? "replicates" : "replicates of " + which;
  judge_replicates(result.findings, result.replicates, name);
  if (plan.traits().fit_is_truth)
    result.findings.doubt(bias_doubt(base.problem, base.fit, result.replicates));
  if (plan.resample == Resample::kGiven)
    result.findings.add({.doubts = recovery_doubts(base.problem, result.replicates)});
  if (plan.resample == Resample::kParametric) add_c_hat(result);
  warn_of_open_intervals(name, result);
}

Assessed assess(const Assessment& assessment, const Selection& selection, const FitPlan& plan,
                const Machine& machine, const std::string& which) {
  Assessed result = assess_base(assessment, selection, plan, machine, which);
  add_replicates(result, assessment, selection, plan.replicates);
  sum_up_replicates(result, plan.replicates, which);
  return result;
}

}  // namespace gpufish
