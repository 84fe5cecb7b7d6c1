// Outputs of finished fits, and their variances by the delta method.
#pragma once

#include <span>

#include "host/engine/fit.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

enum class Detail {
  kOptimum,    // status, objective and parameters only
  kValues,     // and every quantity
  kVariances,  // and their variances
};

// Completes fits whose searches have ended; slots[i] holds the data of fits[i].
void complete_fits(Batch& batch, const Problem& problem, Detail detail, std::span<const int> slots,
                   std::span<Fit> fits);

// By the fit's root of the covariance. Slot 0 holds its data.
std::vector<double> output_variances(Batch& batch, const Problem& problem, const Fit& fit);

}  // namespace gpufish
