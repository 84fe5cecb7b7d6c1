// Steps that the fitting commands share.
#pragma once

#include "host/cli/run.hpp"
#include "host/families/selection.hpp"
#include "host/simulation/design.hpp"

namespace gpufish {

// Says what the data are, and lists the rows that could not be used.
void tell_account(Run& run, const Account& account);

// Checks a GPU that `--backend auto` chose against the reference, and drops it if they disagree.
void vet_gpu(Run& run, const Problem& problem, const ReplicatePlan& plan);
void vet_gpu(Run& run, const Population& population);

// Warns of whatever is amiss with a fit, and sets the exit status. `which` names it. The fit's
// status does not count if it is `superseded` by the estimates of population replicates.
void judge_fit(Run& run, const Problem& problem, const Fit& fit, const std::string& which,
               bool superseded);
void judge_replicates(Run& run, const Replicates& replicates, const std::string& which);

}  // namespace gpufish
