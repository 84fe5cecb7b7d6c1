// Studies of an assessment whose main fit is done. The findings of each are the main fit's, with
// its own added.
#pragma once

#include "host/assess/assess.hpp"
#include "host/checks/hindcast.hpp"
#include "host/studies/mcmc.hpp"
#include "host/studies/mixing.hpp"
#include "host/studies/profile.hpp"
#include "host/studies/retrospective.hpp"

namespace gpufish {

// A fit to a part of the data.
struct PartialFit {
  Fit fit;
  Replicates replicates;  // without their values
  std::vector<Estimate> estimates;
  std::vector<std::pair<std::string, double>> totals;  // as in DataNotes
};

struct Retrospective {
  struct Series {
    std::string quantity;
    std::vector<PeelTerm> terms;  // by peel
    double rho = kMissing;        // Mohn's
  };

  int last_year = 0;
  std::vector<PartialFit> peels;  // each has a year less than the one before
  std::vector<Series> series;     // of each output that has a value a year
  std::optional<double> main_rho;
  Hindcast hindcast;
  Findings findings;
};

Retrospective retrospective_study(const Assessment& assessment, Selection selection,
                                  const FitPlan& plan, const Assessed& main, int peels);

struct ScenarioStudy {
  std::vector<PartialFit> fits;  // beside the scenarios
  Findings findings;
};

ScenarioStudy scenario_study(const Assessment& assessment, Selection selection, const FitPlan& plan,
                             const Assessed& main, const std::vector<Scenario>& scenarios);
inline std::string rule_name(const Scenario& scenario) {
  return scenario.rule == ScenarioRule::kFish ? "fish" : "records";
}

struct ProfileStudy {
  Profile profile;
  Findings findings;
  std::vector<ProfilePart> parts;
};

ProfileStudy profile_study(const Assessed& main, const ProfilePlan& plan);

struct PosteriorStudy {
  Posterior posterior;
  // By quantity.
  std::vector<Estimate> estimates;
  std::vector<Mixing> mixing;
  // Of the parameters.
  double largest_rhat = kMissing;
  double smallest_ess = kMissing;
  Findings findings;
};

PosteriorStudy posterior_study(const Assessed& main, const McmcPlan& plan);

}  // namespace gpufish
