// The players of all models' tapes. They share most of their code, so they are compiled together.
#include "kernels/cuda/batch.hpp"
#include "kernels/cuda/device.hpp"
#include "kernels/cuda/stream.cuh"
#include "kernels/laplace/kernels.hpp"
#include "kernels/tape/kernels.hpp"

namespace gpufish::cuda {

std::unique_ptr<Batch> make_batch(const tape::TapeKernels& tapes, const BatchRequest& request,
                                  const Draws& draws) {
  return std::make_unique<DeviceBatch<tape::Player, DeviceStream>>(
      [&](auto&& place) { return tapes.placed(place); }, request, draws);
}

std::unique_ptr<Batch> make_batch(const laplace::LaplaceKernels& tapes, const BatchRequest& request,
                                  const Draws& draws) {
  return std::make_unique<DeviceBatch<laplace::Player, DeviceStream>>(
      [&](auto&& place) { return tapes.placed(place); }, request, draws);
}

}  // namespace gpufish::cuda
