// One selection of the data, fitted as the options say: starts, base fit, then replicates.
#pragma once

#include "host/cli/steps.hpp"
#include "host/studies/starts.hpp"
#include "host/uncertainty/estimates.hpp"

namespace gpufish {

struct FitPlan {
  int starts = 0;
  const TextFile* pin = nullptr;
  std::string admb_name;
  ReplicatePlan replicates;
};

// --starts, --pin and --admb; and --replicates and --resample if `replicating`.
FitPlan read_plan(Run& run, const Assessment& assessment, bool replicating);

struct Round {
  double objective;
  double estimate;  // of the main quantity
  std::vector<Weighing> sets;
};

struct Assessed {
  Account account;
  Problem problem;
  Starts starts;              // empty without --starts
  std::vector<Round> rounds;  // of reweighting
  Fit base;
  Table residuals;  // of the main fit alone
  std::vector<Estimate> base_estimates;
  Replicates replicates;
  std::vector<Estimate> estimates;  // from the replicates, if there are any
};

// Warns of anything amiss. `which` names a peel or scenario, and is empty for the main fit.
Assessed assess(Run& run, const Assessment& assessment, const Selection& selection,
                const FitPlan& plan, const std::string& which = {});

// Prints the main fit's verdict, and adds the files that every fitting command writes.
void tell_main_fit(Run& run, const Assessed& main, const FitPlan& plan);

// The halves of those two, since a shard stops between them.
Assessed assess_base(Run& run, const Assessment& assessment, Selection selection,
                     const FitPlan& plan, const std::string& which = {});
void sum_up_replicates(Run& run, Assessed& result, const ReplicatePlan& plan,
                       const std::string& which = {});
void tell_base_fit(Run& run, const Assessed& main, const FitPlan& plan);
void tell_estimates(Run& run, const Assessed& main, const ReplicatePlan& plan);

}  // namespace gpufish
