// The check `overdispersion`: c-hat, by a parametric bootstrap of a model's deviance.
#pragma once

#include <optional>

#include "host/replicates/replicates.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

struct Overdispersion {
  double c_hat;  // the deviance over the mean of the refits'
  double p;      // of so large a deviance
};

// Empty unless the model has the output `deviance`, and enough refits converged.
std::optional<Overdispersion> overdispersion_of(const Problem& problem, const Fit& base,
                                                const Replicates& parametric);
std::optional<Doubt> overdispersion_doubt(const Overdispersion& found);

}  // namespace gpufish
