#include "host/assess/studies.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"
#include "host/output/journal.hpp"

namespace gpufish {
namespace {

PartialFit fit_part(const Assessment& assessment, const Selection& selection, FitPlan plan,
                    const Machine& machine, const std::string& which, Findings& findings) {
  if (Journal*& journal = plan.replicates.journal) journal = journal->next_part();
  Assessed part = assess(assessment, selection, plan, machine, which);
  findings.add(part.findings, which);
  return {std::move(part.base.fit),
          {part.replicates.first, std::move(part.replicates.fits)},
          std::move(part.estimates),
          std::move(part.notes.totals)};
}

// The limits are those of Hurtado-Ferro and others (2015), for long-lived fish.
std::optional<Doubt> rho_doubt(const std::string& quantity, double rho) {
  if (!(rho < -0.15 || rho > 0.20)) return {};
  return Doubt::of(
      "retrospective",
      "Mohn's rho for {0} is {1:.2f}, outside -0.15 to 0.20: as years were added, the last year's "
      "estimate was revised {2}. The latest {0} may be as far off. Look for a change in mortality, "
      "catchability or the data, in retro_terms.csv and the residuals",
      quantity, rho, rho > 0.0 ? "down" : "up");
}

// The warning's limits are those of Vehtari and others (2021).
void judge_chains(PosteriorStudy& study) {
  int divergences = 0;
  for (const ChainSummary& chain : study.posterior.chains) divergences += chain.divergences;
  if (divergences > 0) {
    study.findings.warn(fmt::format(
        "{} trajectories diverged, so the draws may miss part of the posterior", divergences));
  }
  if (!(study.largest_rhat <= 1.05)) {
    study.findings.fall_short(
        "the chains have not converged (R-hat is above 1.05); run them for longer");
  } else if (study.largest_rhat > kMixedRhat || study.smallest_ess < 400) {
    study.findings.warn(
        "R-hat is above 1.01 or an effective size is below 400; run the chains for longer");
  }
}

}  // namespace

Retrospective retrospective_study(const Assessment& assessment, Selection selection,
                                  const FitPlan& plan, const Assessed& main, int peels) {
  Retrospective study{.last_year = selection.last_year.value_or(assessment.last_year()),
                      .findings = main.findings};
  if (peels < 1 || study.last_year - peels <= assessment.first_year())
    throw InputError(fmt::format("{} peels do not leave two years of data", peels));
  for (int peel = 1; peel <= peels; ++peel) {
    selection.last_year = study.last_year - peel;
    study.peels.push_back(fit_part(assessment, selection, plan, main.machine,
                                   fmt::format("peel {}", peel), study.findings));
  }
  study.hindcast = run_hindcast(main.base.problem, main.base.fit, assessment.captions,
                                study.last_year, peels, main.machine);
  if (study.hindcast.failures > 0) {
    study.findings.warn(fmt::format(
        "{} of {} fits of the hindcast did not converge, and their years are left out of MASE",
        study.hindcast.failures, peels));
  }
  const std::vector<std::string>& headline = main.base.problem.headline;
  const std::vector<std::string> yearly = yearly_quantities(main.base.problem, study.last_year);
  const auto judged = std::ranges::find_first_of(headline, yearly);
  for (const std::string& quantity : yearly) {
    Retrospective::Series& series = study.series.emplace_back(Retrospective::Series{quantity});
    std::vector<double> terms;
    for (int peel = 1; peel <= peels; ++peel) {
      series.terms.push_back(peel_term(quantity, main.estimates, study.last_year,
                                       study.peels[peel - 1].estimates, study.last_year - peel));
      terms.push_back(series.terms.back().term);
    }
    series.rho = mean_of(terms);
    if (judged == headline.end() || quantity != *judged) continue;
    study.main_rho = series.rho;
    study.findings.doubt(rho_doubt(quantity, series.rho));
  }
  return study;
}

ScenarioStudy scenario_study(const Assessment& assessment, Selection selection, const FitPlan& plan,
                             const Assessed& main, const std::vector<Scenario>& scenarios) {
  ScenarioStudy study{.findings = main.findings};
  for (const Scenario& scenario : scenarios) {
    selection.scenario = scenario;
    const std::string which =
        fmt::format("scenario {} ({})", shown(scenario.name), rule_name(scenario));
    try {
      study.fits.push_back(
          fit_part(assessment, selection, plan, main.machine, which, study.findings));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}, in {}", error.what(), which));
    }
  }
  return study;
}

ProfileStudy profile_study(const Assessed& main, const ProfilePlan& plan) {
  ProfileStudy study{run_profile(main.base.problem, main.base.fit, plan, main.machine),
                     main.findings};
  const Profile& profile = study.profile;
  study.parts = profile_parts(main.base.problem, profile, main.machine);
  if (profile.failures > 0) {
    study.findings.fall_short(fmt::format(
        "{} fits of the profile did not converge, so it may be too steep", profile.failures));
  }
  if (profile.lowest_objective < main.base.fit.objective - 1e-3) {
    study.findings.fall_short(fmt::format(
        "the profile reached {:.5f}, below the base fit, so the interval is wrong; use --starts",
        profile.lowest_objective));
  }
  return study;
}

PosteriorStudy posterior_study(const Assessed& main, const McmcPlan& plan) {
  const Problem& problem = main.base.problem;
  PosteriorStudy study{.posterior = run_mcmc(problem, main.base.fit, plan, main.machine),
                       .findings = main.findings};
  const std::vector<std::vector<double>>& draws = study.posterior.values;
  study.estimates = posterior_estimates(problem, draws);
  study.mixing.resize(draws.size());
  for_each_task(static_cast<int>(draws.size()), main.machine,
                [&](int q) { study.mixing[q] = mixing_of(draws[q], plan.chains); });
  // An output that no parameter moves has only rounding error to mix.
  for (const Mixing& each : std::span(study.mixing).first(problem.parameters.size())) {
    study.largest_rhat = std::fmax(study.largest_rhat, each.rhat);
    study.smallest_ess = std::fmin(study.smallest_ess, std::fmin(each.ess_bulk, each.ess_tail));
  }
  judge_chains(study);
  return study;
}

}  // namespace gpufish
