#include "host/families/sca/editions.hpp"

#include <fmt/ranges.h>

#include "host/engine/formulation.hpp"
#include "host/engine/near_start.hpp"
#include "host/families/pin_file.hpp"
#include "host/families/sca/par_file.hpp"
#include "host/families/sca/problem.hpp"
#include "host/input/text.hpp"
#include "host/results/results.hpp"

namespace gpufish::sca {
namespace {

// In the model's years.
std::vector<double> fitted_ssb(const Data& data, const Problem& problem, const Fit& fit) {
  const auto end = fit.values.begin() + static_cast<std::ptrdiff_t>(problem.main_quantity()) + 1;
  return {end - data.years(), end};
}

std::optional<double> stated_objective(const TextFile& par) {
  constexpr std::string_view kLead = "Objective function value =";
  const std::string_view line = std::string_view(par.text).substr(0, par.text.find('\n'));
  if (line.find(kLead) == std::string_view::npos) return {};
  const std::string_view rest = trimmed(line.substr(line.find(kLead) + kLead.size()));
  return parse_number(rest.substr(0, rest.find_first_of(" \t")));
}

// NaN if the file's parameters are not those of these data's edition.
double objective_at(const TextFile& par, const Data& data, const Controls& controls) {
  Problem problem = make_problem(data, controls, false);
  try {
    const ParFile file(par);
    const auto original = amak_starts(file, problem.formulation->at({}).parameters);
    original ? set_starts(file.name, *original, problem.parameters)
             : set_starts(file, problem.parameters);
  } catch (const InputError&) {
    return kMissing;
  }
  return problem.formulation->at(cold_job(problem).start.point).objective().value();
}

}  // namespace

ParEvidence editions_of(const TextFile& par, const Data& data, const Controls& controls) {
  ParEvidence evidence{stated_objective(par)};
  if (!evidence.objective) return evidence;
  std::vector<Edition> all = rival_editions(data, controls);
  all.insert(all.begin(), data.edition);
  Data other = data;
  for (const Edition& edition : all) {
    other.edition = edition;
    // Some builds of ADMB write only six digits.
    if (std::abs(objective_at(par, other, controls) - *evidence.objective) <
        1e-3 + 1e-5 * std::abs(*evidence.objective))
      evidence.editions.push_back(edition);
  }
  return evidence;
}

std::vector<Edition> rival_editions(const Data& data, const Controls& controls) {
  std::vector<Edition> rivals;
  Data other = data;
  for (const Edition& edition : kEditions) {
    other.edition = edition;
    if (edition.year != data.edition.year && edition.long_layout == data.edition.long_layout &&
        controls.curve_first >= other.first_cohort())
      rivals.push_back(edition);
  }
  return rivals;
}

std::optional<Doubt> edition_doubt(const Data& data, const Controls& controls,
                                   const std::vector<Edition>& rivals, const BaseFit& base,
                                   const Machine& machine) {
  constexpr double kSameAnswer = 0.01;
  const std::vector<double> own = fitted_ssb(data, base.problem, base.fit);
  std::vector<std::string> findings(rivals.size());
  for_each_task(
      static_cast<int>(rivals.size()), Machine{machine.backend, machine.threads}, [&](int r) {
        Data other = data;
        other.edition = rivals[r];
        Problem problem = make_problem(other, controls, false);
        const Fit fit = fit_near(problem, base.problem, base.fit, machine);
        if (!has_estimates(fit.status)) {
          findings[r] = fmt::format("edition {} does not converge", rivals[r].year);
          return;
        }
        const std::vector<double> ssb = fitted_ssb(other, problem, fit);
        double largest = 0.0;
        for (int y = 0; y < data.years(); ++y)
          largest = std::max(largest, std::abs(ssb[y] / own[y] - 1.0));
        if (largest <= kSameAnswer) return;
        findings[r] = fmt::format("edition {} gives {} ({:+.1f}%, and up to {:.1f}% in any year)",
                                  rivals[r].year, rounded(ssb.back()),
                                  100.0 * (ssb.back() / own.back() - 1.0), 100.0 * largest);
      });
  std::erase(findings, "");
  if (findings.empty()) return {};
  return Doubt::of("edition",
                   "the files fit several editions of AMAK, and none was named. The ssb of {} is "
                   "{} with edition {}, which was used; {}. Every output depends on this. An "
                   "edition is a version of the program, and not the assessment's year. Give the "
                   "author's .par file with --pin, which identifies it, or give --edition",
                   data.last_year, rounded(own.back()), data.edition.year,
                   fmt::join(findings, "; "));
}

}  // namespace gpufish::sca
