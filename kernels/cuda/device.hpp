// The CUDA back end as host code sees it. These exist only in builds with the toolkit.
#pragma once

#include <string>

#include "kernels/batch.hpp"
#include "kernels/simulator.hpp"

namespace gpufish::cuda {

// Empty if there is a usable card.
std::string why_no_device();

template <class Model>
std::unique_ptr<Batch> make_batch(const Model& model, const BatchRequest& request,
                                  const Draws& draws);

void simulate_shoals(const Voyage& voyage, Harvest& harvest);

}  // namespace gpufish::cuda
