// The check `estimator_bias`: do refits to data drawn from a fit find that fit again?
#pragma once

#include <optional>

#include "host/replicates/replicates.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

// Both take parametric replicates. This one describes the main quantity's bias.
std::string bias_text(const Problem& problem, const Fit& base, const Replicates& replicates);
// It looks at the main quantity, and at the headline outputs that have no year.
std::optional<Doubt> bias_doubt(const Problem& problem, const Fit& base,
                                const Replicates& replicates);

}  // namespace gpufish
