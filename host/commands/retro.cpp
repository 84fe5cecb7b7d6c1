#include <fmt/format.h>

#include <algorithm>

#include "host/assess/studies.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/fit_report.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"

namespace gpufish {
namespace {

void report_peels(Run& run, const Assessed& main, const Retrospective& study) {
  StackedFits stack({"peel", "last_year"});
  stack.add({"0", std::to_string(study.last_year)}, main.base.fit, main.replicates, main.estimates);
  int number = 0;
  for (const PartialFit& peel : study.peels) {
    ++number;
    stack.add({std::to_string(number), std::to_string(study.last_year - number)}, peel.fit,
              peel.replicates, peel.estimates);
  }
  run.add_file("retro_estimates.csv", stack.estimates);
  run.add_file("retro_fits.csv", stack.fits);
}

void report_terms(Run& run, const Problem& problem, const Retrospective& study, bool prints) {
  Table terms({"quantity", "peel", "year", "status", "peel_estimate", "full_estimate", "term"});
  Table rhos({"quantity", "rho"});
  for (const auto& [quantity, each, rho] : study.series) {
    std::string text = fmt::format("\npeel  year {:>11} {:>11}     term\n", quantity, "all years");
    for (int number = 1; number <= std::ssize(each); ++number) {
      const PeelTerm& term = each[number - 1];
      terms.row(quantity, number, term.year, status_name(study.peels[number - 1].fit.status),
                term.peel, term.full, term.term);
      text += fmt::format("{:>4}  {} {:>11} {:>11} {:>8}\n", number, term.year, rounded(term.peel),
                          rounded(term.full), fixed(term.term, 4));
    }
    rhos.row(quantity, rho);
    if (prints && std::ranges::count(problem.headline, quantity) > 0)
      run.summary << text << fmt::format("Mohn's rho for {}: {}\n", quantity, fixed(rho, 4));
  }
  if (study.main_rho) run.record.facts["mohns_rho"] = *study.main_rho;
  run.add_file("retro_terms.csv", std::move(terms));
  run.add_file("retro_rho.csv", std::move(rhos));
}

void report_hindcast(Run& run, const Hindcast& hindcast) {
  if (hindcast.indices.empty()) return;
  Table forecasts({"series", "fleet", "year", "observed", "predicted", "naive"});
  Table skill({"series", "fleet", "forecasts", "mase"});
  run.summary << "\nHindcast, a year ahead. A MASE below 1 beats a forecast of no change.\n";
  for (const IndexHindcast& index : hindcast.indices) {
    for (const IndexHindcast::Forecast& x : index.forecasts)
      forecasts.row(index.series, index.fleet, x.year, x.observed, x.predicted, x.naive);
    skill.row(index.series, index.fleet, static_cast<int>(index.forecasts.size()), index.mase());
    run.say("  {}: MASE {}, from {}\n", series_name(index.series, index.fleet),
            fixed(index.mase(), 2), counted(index.forecasts.size(), "forecast"));
  }
  run.add_file("hindcast.csv", std::move(forecasts));
  run.add_file("hindcast_skill.csv", std::move(skill));
}

}  // namespace

void report_retrospective(Run& run, const Assessed& main, const Retrospective& study,
                          bool prints_terms) {
  report_peels(run, main, study);
  report_terms(run, main.base.problem, study, prints_terms);
  report_hindcast(run, study.hindcast);
}

int retro_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  const Selection selection = read_selection(run.options, *assessment);
  FitOptions plan = read_fit_options(run, *assessment, true);
  const int last_year = selection.last_year.value_or(assessment->last_year());
  const int most = last_year - assessment->first_year() - 1;
  if (assessment->resamplings()[0] == Resample::kGiven)
    throw InputError("a TMB job has no years to peel; make an object for each peel in R");
  if (most < 1) run.options.refuse("peels", "two years of data leave nothing to peel");
  const int count = run.options.integer("peels", std::min(5, most), 1, most);
  run.begin();
  plan.replicates.journal = run.open_journal();

  const Assessed main = assess(*assessment, selection, plan, run.machine);
  report_main_fit(run, main, plan);
  const Retrospective study = retrospective_study(*assessment, selection, plan, main, count);
  run.add(study.findings);
  report_retrospective(run, main, study, true);
  return run.finish();
}

}  // namespace gpufish
