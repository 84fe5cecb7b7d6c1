// Steps that the fitting commands share.
#pragma once

#include "host/cli/run.hpp"
#include "host/engine/replicates.hpp"
#include "host/models/family.hpp"

namespace gpufish {

// Finds the family of --model, or `fallback` if there is none, and reads its data and settings.
std::unique_ptr<Assessment> load_assessment(Options& options, InputFiles& inputs,
                                            std::string_view fallback = {});

// --last-year; and, where one scenario is wanted, --scenario.
Selection read_years(Options& options, const Assessment& assessment);
Selection read_selection(Options& options, const Assessment& assessment);

// --replicates and --resample. The seed is left to the caller.
ReplicatePlan read_replicates(Options& options, const Assessment& assessment);

// Says what the data are, and lists the rows that could not be used.
void tell_account(Run& run, const Account& account);

// Checks a GPU that `--backend auto` chose against the reference, and drops it if they disagree.
void vet_gpu(Run& run, const Problem& problem, const ReplicatePlan& plan);

// Warns of whatever is amiss with a fit, and sets the exit status. `which` names it.
void judge_fit(Run& run, const Problem& problem, const Fit& fit, const std::string& which);
void judge_replicates(Run& run, const Replicates& replicates, const std::string& which);

}  // namespace gpufish
