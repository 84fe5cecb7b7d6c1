// The CUDA back end as host code sees it. These exist only in builds with the toolkit.
#pragma once

#include <string>

#include "kernels/batch.hpp"
#include "kernels/simulator.hpp"

namespace gpufish::tape {
class TapeKernels;
}

namespace gpufish::laplace {
class LaplaceKernels;
}

namespace gpufish::cuda {

void choose_device(int number);
int chosen_device();
CardFacts card_facts();

template <class Model>
std::unique_ptr<Batch> make_batch(const Model& model, const BatchRequest& request,
                                  const Draws& draws);

std::unique_ptr<Batch> make_batch(const tape::TapeKernels& tapes, const BatchRequest& request,
                                  const Draws& draws);

std::unique_ptr<Batch> make_batch(const laplace::LaplaceKernels& tapes, const BatchRequest& request,
                                  const Draws& draws);

std::vector<Harvest> simulate(std::span<const Population> populations, bool keeps_events);

}  // namespace gpufish::cuda
