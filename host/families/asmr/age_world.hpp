// The age-structured simulator's fish and gear: lengths, selectivity and the assigning of ages.
#pragma once

#include "host/families/asmr/ageing.hpp"
#include "kernels/simulator.hpp"

namespace gpufish::asmr {

// Their lengths, and which are long enough to tag.
void set_fish(const Ageing& ageing, double size_cv, WorldStore& world);

// `selectivity` holds unless the options give another; if it is empty too, one falls with age.
WorldStore read_age_world(Options& options, InputFiles& inputs, const Biology& biology,
                          const Ageing& ageing, std::vector<double> selectivity);

}  // namespace gpufish::asmr
