#include <fmt/core.h>

#include <algorithm>

#include "host/cli/assess.hpp"
#include "host/cli/commands.hpp"
#include "host/maths/statistics.hpp"
#include "host/results/results.hpp"
#include "host/studies/retrospective.hpp"

namespace gpufish {
namespace {

struct Peel {
  Status status;
  std::vector<Estimate> estimates;
};

// The limits are those of Hurtado-Ferro and others (2015), for long-lived fish.
void judge_rho(Run& run, const std::string& quantity, double rho) {
  run.record.facts["mohns_rho"] = rho;
  if (!(rho < -0.15 || rho > 0.20)) return;
  run.doubt(Doubt{
      "retrospective",
      fmt::format("Mohn's rho for {0} is {1:.2f}, outside -0.15 to 0.20: as years were added, "
                  "the last year's estimate was revised {2}. The latest {0} may be as far "
                  "off. Look for a change in mortality, catchability or the data, in "
                  "retro_terms.csv and the residuals",
                  quantity, rho, rho > 0.0 ? "down" : "up")});
}

void tell_terms(Run& run, const Assessed& full, const std::vector<Peel>& peels, int last_year) {
  Table terms({"quantity", "peel", "year", "status", "peel_estimate", "full_estimate", "term"});
  Table rhos({"quantity", "rho"});
  const std::vector<std::string> yearly = yearly_quantities(full.problem, last_year);
  const auto main = std::ranges::find_first_of(full.problem.headline, yearly);
  for (const std::string& quantity : yearly) {
    std::vector<double> each;
    std::string text = fmt::format("\npeel  year {:>11} {:>11}     term\n", quantity, "all years");
    for (const Peel& peel : peels) {
      const int number = static_cast<int>(each.size()) + 1;
      const PeelTerm term =
          peel_term(quantity, full.estimates, last_year, peel.estimates, last_year - number);
      each.push_back(term.term);
      terms.row(quantity, number, term.year, status_name(peel.status), term.peel, term.full,
                term.term);
      text += fmt::format("{:>4}  {} {:>11} {:>11} {:>8}\n", number, term.year, rounded(term.peel),
                          rounded(term.full), fixed(term.term, 4));
    }
    const double rho = mean_of(each);
    rhos.row(quantity, rho);
    if (std::ranges::count(full.problem.headline, quantity) == 0) continue;
    run.summary << text << fmt::format("Mohn's rho for {}: {}\n", quantity, fixed(rho, 4));
    if (quantity == *main) judge_rho(run, quantity, rho);
  }
  run.add_file("retro_terms.csv", std::move(terms).csv());
  run.add_file("retro_rho.csv", std::move(rhos).csv());
}

}  // namespace

int retro_command(Run& run) {
  run.choose_machine();
  const auto assessment = load_assessment(run.options, run.inputs);
  Selection selection = read_selection(run.options, *assessment);
  const FitPlan plan = read_plan(run, *assessment, true);
  const int last_year = selection.last_year.value_or(assessment->last_year());
  const int most = last_year - assessment->first_year() - 1;
  if (most < 1) run.options.refuse("peels", "two years of data leave nothing to peel");
  const int count = run.options.integer("peels", std::min(5, most), 1, most);
  run.begin();

  const Assessed full = assess(run, *assessment, selection, plan);
  tell_main_fit(run, full, plan);
  StackedFits stack({"peel", "last_year"});
  stack.add({"0", std::to_string(last_year)}, full.base, full.replicates, full.estimates);
  std::vector<Peel> peels;
  for (int peel = 1; peel <= count; ++peel) {
    selection.last_year = last_year - peel;
    Assessed result = assess(run, *assessment, selection, plan, fmt::format("peel {}", peel));
    stack.add({std::to_string(peel), std::to_string(last_year - peel)}, result.base,
              result.replicates, result.estimates);
    peels.push_back({result.base.status, std::move(result.estimates)});
  }
  run.add_file("retro_estimates.csv", stack.estimates.csv());
  run.add_file("retro_fits.csv", stack.fits.csv());
  tell_terms(run, full, peels, last_year);
  return run.finish();
}

}  // namespace gpufish
