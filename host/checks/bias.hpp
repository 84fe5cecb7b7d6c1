// The check `estimator_bias`: do refits to data drawn from a fit find that fit again?
#pragma once

#include <optional>

#include "host/engine/replicates.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

// Both take parametric replicates. This one describes the main quantity's bias.
std::string bias_text(const Problem& problem, const Fit& base, const Replicates& replicates);
// It looks at the last year of each headline output.
std::optional<Doubt> bias_doubt(const Problem& problem, const Fit& base,
                                const Replicates& replicates);

}  // namespace gpufish
