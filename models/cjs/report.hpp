// The outputs of the Cormack-Jolly-Seber model.
#pragma once

#include "models/cjs/rates.hpp"

namespace gpufish::cjs {

// `abundance`, `adults` and `jolly_abundance`, for the years that have them.
// `kinds` is beside the cohorts.
void report_abundance(Model& model, const Data& data, const Form& form, const Rates& rates,
                      const std::vector<Vector>& kinds);
void report_rates(Model& model, const Data& data, const Form& form, const Rates& rates);

}  // namespace gpufish::cjs
