// What is amiss with a fit, or with replicates. `which` names them.
#pragma once

#include "host/replicates/replicates.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

// The fit's status does not count if it is `superseded` by the estimates of population replicates.
void judge_fit(Findings& findings, const Problem& problem, const Fit& fit, const std::string& which,
               bool superseded);
void judge_replicates(Findings& findings, const Replicates& replicates, const std::string& which);

}  // namespace gpufish
