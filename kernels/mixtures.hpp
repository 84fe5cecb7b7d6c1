// Age mixtures for several samples that share their length classes, a sample in each SIMD lane.
#pragma once

#include <vector>

#include "models/resample/mixture.hpp"

namespace gpufish {

// `mixture` has one group. `fish` is [sample][row], and the result is [sample][age]. It is the
// same, to the last bit, on every processor.
std::vector<float> fit_mixtures(const resample::Mixture& mixture, const std::vector<float>& fish);

}  // namespace gpufish
