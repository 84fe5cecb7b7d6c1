// The CUDA back end as host code sees it. These exist only in builds with the toolkit.
#pragma once

#include <string>

#include "kernels/batch.hpp"
#include "kernels/simulator.hpp"

namespace gpufish::tape {
class TapeKernels;
}

namespace gpufish::cuda {

void choose_device(int number);
// Empty if the chosen card can be used.
std::string why_no_device();
// CUDA keeps a current device for each thread, so each calls this before it allocates.
void use_chosen_device();

template <class Model>
std::unique_ptr<Batch> make_batch(const Model& model, const BatchRequest& request,
                                  const Draws& draws);

std::unique_ptr<Batch> make_batch(const tape::TapeKernels& tapes, const BatchRequest& request,
                                  const Draws& draws);

void simulate_shoals(std::span<const Voyage> voyages, std::span<Harvest> harvests);

}  // namespace gpufish::cuda
