#include <fmt/ranges.h>

#include <algorithm>

#include "host/assess/studies.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

ProfilePlan read_profile(Options& options, const Problem& problem, const std::string& label) {
  const auto parameter = std::ranges::find(problem.parameters, label, &Parameter::label);
  if (parameter == problem.parameters.end()) {
    options.refuse(
        "parameter", "{}name one of {}", label.empty() ? "" : shown(label) + " is no parameter; ",
        fmt::join(with_labels({}, {problem.parameters.begin(), problem.parameters.end()}), ", "));
  }
  ProfilePlan plan{static_cast<int>(parameter - problem.parameters.begin()),
                   options.integer("points", 41, 2, 10'000)};
  if (!options.has("range")) return plan;
  const std::vector<double> ends =
      options.numbers("range", {}, {parameter->lowest, parameter->highest});
  if (ends.size() != 2 || ends[0] >= ends[1])
    options.refuse("range", "takes two rising numbers, as FROM,TO");
  plan.range = {ends[0], ends[1]};
  return plan;
}

void report_grid(Run& run, const Assessed& main, const Profile& profile, int parameter) {
  const Problem& problem = main.base.problem;
  const std::string label = problem.parameters[parameter].label();
  const std::size_t shown_output = problem.main_quantity();
  Table table(with_labels(fit_columns({"parameter", "value", "rise"}), problem.outputs));
  run.say("\n{:>18} {:>10} {:>14}\n", label, "rise", problem.quantities()[shown_output].label());
  const std::size_t stride = (profile.fits.size() + 20) / 21;  // at most 21 rows are printed
  for (std::size_t i = 0; i < profile.fits.size(); ++i) {
    const Fit& fit = profile.fits[i];
    const double rise = fit.objective - main.base.fit.objective;
    add_fit(table.add(label).add(fit.parameters[parameter]).add(rise), fit);
    for (const double value : std::span(fit.values).subspan(fit.parameters.size()))
      table.add(value);
    table.end_row();
    if (i % stride != 0) continue;
    run.say("{:>18.6g} {:>10} {:>14}\n", fit.parameters[parameter], fixed(rise, 3),
            rounded(fit.values[shown_output]));
  }
  run.add_file("profile.csv", std::move(table));
}

// Each part rises from its own lowest point, which shows the value that it prefers.
void report_parts(Run& run, const Problem& problem, const ProfileStudy& study, int parameter) {
  if (study.parts.size() < 2) return;
  const std::string label = problem.parameters[parameter].label();
  const auto value_at = [&](std::size_t i) { return study.profile.fits[i].parameters[parameter]; };
  Table table({"parameter", "value", "part", "fleet", "objective", "rise"});
  run.say("\n{:<24} {:>12} {:>12}\n", "part", "lowest at", "largest rise");
  for (const ProfilePart& part : study.parts) {
    const std::vector<double> known = without_missing(part.values);
    if (known.empty()) continue;
    const auto [lowest, highest] = std::ranges::minmax(known);
    for (std::size_t i = 0; i < part.values.size(); ++i)
      table.row(label, value_at(i), part.name, part.source, part.values[i],
                part.values[i] - lowest);
    if (!part.source.empty() || highest - lowest < 0.05) continue;
    run.say("{:<24} {:>12.6g} {:>12.2f}\n", part.name,
            value_at(std::ranges::find(part.values, lowest) - part.values.begin()),
            highest - lowest);
  }
  run.add_file("profile_parts.csv", std::move(table));
}

void report_interval(Run& run, const Assessed& main, const Profile& profile, int parameter) {
  const std::string label = main.base.problem.parameters[parameter].label();
  const double estimate = main.base.fit.values[parameter];
  Table table({"parameter", "estimate", "lower", "upper"});
  table.row(label, estimate, profile.lower, profile.upper);
  run.add_file("profile_interval.csv", std::move(table));
  const auto text = [](double value, const char* none) {
    return std::isnan(value) ? none : fmt::format("{:.6g}", value);
  };
  run.say("\n{}: {}, 95% profile interval {} to {}\n", label, text(estimate, "NA"),
          text(profile.lower, "its lower bound"), text(profile.upper, "its upper bound"));
}

}  // namespace

int profile_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  Selection selection = read_selection(run.options, *assessment);
  selection.freed = run.options.text("parameter", {});
  DataNotes unused;
  ProfilePlan profile_plan =
      read_profile(run.options, assessment->problem(selection, unused), selection.freed);
  FitOptions plan = read_fit_options(run, *assessment, false);
  run.begin();
  profile_plan.journal = plan.replicates.journal = run.open_journal();

  const Assessed main = assess(*assessment, selection, plan, run.machine);
  report_main_fit(run, main, plan);
  const ProfileStudy study = profile_study(main, profile_plan);
  run.add(study.findings);
  report_grid(run, main, study.profile, profile_plan.parameter);
  report_parts(run, main.base.problem, study, profile_plan.parameter);
  report_interval(run, main, study.profile, profile_plan.parameter);
  return run.finish();
}

}  // namespace gpufish
