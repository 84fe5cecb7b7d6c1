// How well replicates with truths and standard errors of their own recover those truths.
#pragma once

#include "host/replicates/replicates.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

// The usual scores, for the parameters and for the outputs that are not random effects, and then
// each one's mean error. An interval is the estimate and 1.96 standard errors either way.
Table recovery_table(const Problem& problem, const Replicates& replicates);

// A line for the summary, on the main quantity.
std::string recovery_text(const Problem& problem, const Replicates& replicates);

// On bias and on coverage, for the parameters and for the last value of each output.
std::vector<Doubt> recovery_doubts(const Problem& problem, const Replicates& replicates);

}  // namespace gpufish
