// One selection of the data, fitted and judged: starts, the base fit, and then replicates.
#pragma once

#include "host/checks/runs_test.hpp"
#include "host/families/selection.hpp"
#include "host/studies/starts.hpp"
#include "host/uncertainty/estimates.hpp"

namespace gpufish {

struct FitPlan {
  ReplicatePlan replicates;  // whose seed is that of the starts too
  int starts = 0;
  const TextFile* pin = nullptr;  // starting values
  // A similar fit to start from. Such a fit gets no standard errors, and so is quick.
  const BaseFit* near = nullptr;
  // The starts lie about a first fit, whose Hessian makes them quick.
  bool starts_follow_a_fit = false;
  bool writes_original_files = false;
};

struct Assessed {
  DataNotes notes;
  Starts starts;  // empty unless the plan has some
  BaseFit base;
  Table residuals;                   // of the main fit alone
  std::vector<RunsTest> runs_tests;  // likewise
  std::vector<Estimate> base_estimates;
  Replicates replicates;
  std::vector<Estimate> estimates;  // from the replicates, if there are any
  Findings findings;
  std::vector<OutputFile> original_files;
  Machine machine;     // the one given, unless that was a GPU that failed its trial
  Table data_weights;  // of the main fit alone
};

// `which` names a peel or a scenario, which gets fewer checks. It is empty for the main fit.
Assessed assess(const Assessment& assessment, const Selection& selection, const FitPlan& plan,
                const Machine& machine, const std::string& which = {});

// The three stages of `assess`, since a shard stops after the second.
Assessed assess_base(const Assessment& assessment, Selection selection, const FitPlan& plan,
                     const Machine& machine, const std::string& which = {});
void add_replicates(Assessed& result, const Assessment& assessment, const Selection& selection,
                    const ReplicatePlan& plan);
void sum_up_replicates(Assessed& result, const ReplicatePlan& plan, const std::string& which = {});

}  // namespace gpufish
