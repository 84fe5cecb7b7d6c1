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

bool takes_hessians(const Problem& problem, Detail detail);

// Completes fits whose searches have ended; slots[i] holds the data of fits[i].
void complete_fits(Batch& batch, const Problem& problem, Detail detail, std::span<const int> slots,
                   std::span<Fit> fits, int threads = 1);

// The same, from what a card has worked out (FitRow), and without the root of the covariance. False
// if the fit is no plain minimum, and so needs `complete_fits`.
bool complete_plain_fit(const Problem& problem, Detail detail, std::span<const double> curvatures,
                        std::span<const double> outputs, std::span<const double> variances,
                        Fit& fit);

// By the fit's root of the covariance. Slot 0 holds its data.
std::vector<double> output_variances(Batch& batch, const Problem& problem, const Fit& fit);

}  // namespace gpufish
