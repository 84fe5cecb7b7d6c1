// A management strategy evaluation: every rule under every truth.
#pragma once

#include "host/management/loop.hpp"

namespace gpufish {

struct Evaluation {
  std::vector<RuleTrials> cases;  // by rule, and then by truth
  std::vector<OutputFile> files;  // of the written trial
  Findings findings;
};

// What it starts from. The main fit has a covariance.
struct Assessing {
  const Assessment& assessment;
  const Selection& selection;
  const FitPlan& plan;
  const Assessed& main;
};

// It runs that part of the trials. Rules are tuned under the first truth.
Evaluation evaluate_rules(const Assessing& real, const ManagementPlan& plan,
                          const Schedule& schedule, std::span<const HarvestControl> controls,
                          Part part, Journal* journal);

}  // namespace gpufish
