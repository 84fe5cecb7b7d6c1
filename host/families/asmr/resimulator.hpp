// Populations like a fitted ASMR's, in which each fish keeps its own size.
#pragma once

#include "host/engine/resimulator.hpp"
#include "host/families/asmr/ageing.hpp"
#include "host/families/asmr/problem.hpp"
#include "host/simulation/population.hpp"

namespace gpufish::asmr {

// Whether population replicates take their estimates from `size_cohorts`, and not from the fit.
inline bool sizes_every_cohort(const Structure& model) {
  return model.variant == Variant::kAsmr3 && !model.negative_binomial && !model.as_published;
}

// Null for Lorenzen survival, which does not say how a fish's own size bears on its mortality.
std::shared_ptr<const Resimulator> make_resimulator(const Structure& shape,
                                                    std::shared_ptr<const Histories> histories,
                                                    std::shared_ptr<const Ageing> ageing);

// The outputs of a simulated population that its tallies of the living give, and its recruits.
std::vector<double> true_outputs(const Structure& model, const Population& population,
                                 const Harvest& harvest);

}  // namespace gpufish::asmr
