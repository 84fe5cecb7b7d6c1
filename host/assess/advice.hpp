// From a fit to advice: what each way of fishing would bring, and its risk.
#pragma once

#include "host/assess/assess.hpp"

namespace gpufish {

struct Advice {
  struct Year {
    int year = 0;
    Estimate catches;
    Estimate ssb;
    Estimate f;
    // That spawning biomass is below the reference point: in this year, and in any so far.
    double chance_below = kMissing;
    double chance_ever_below = kMissing;
  };
  struct Option {
    std::string name;
    std::vector<Year> years;
  };

  std::vector<Option> options;
  std::string reference_name;
  Estimate reference;
  std::string source;  // of the draws
  int draws = 0;
  Findings findings;
  at_age::Recruits recruits = at_age::Recruits::kMean;
  double reference_rate = kMissing;  // of fishing, which goes with the reference point

  // As rows of estimates.csv.
  std::vector<Estimate> estimates() const;
};

// Its draws are those of draws_for_table.
Advice advise(const Assessment& assessment, const Selection& selection, const ProjectionPlan& plan,
              const Assessed& main, const ReplicatePlan& replicates);

// `posterior` is by quantity and draw. The estimates are then the medians.
Advice advise(const Assessment& assessment, const Selection& selection, const ProjectionPlan& plan,
              const Assessed& main, const std::vector<std::vector<double>>& posterior,
              std::uint64_t seed);

}  // namespace gpufish
