// Compiled once for each model that has a hand-written gradient.
#include GPUFISH_MODEL_HEADER
#include "kernels/cuda/batch.hpp"
#include "kernels/cuda/device.hpp"
#include "kernels/cuda/stream.cuh"

namespace gpufish::cuda {

template <class Model>
std::unique_ptr<Batch> make_batch(const Model& model, const BatchRequest& request,
                                  const Draws& draws) {
  return std::make_unique<DeviceBatch<Model, DeviceStream>>(view_of(model), request, draws);
}

template std::unique_ptr<Batch> make_batch(const GPUFISH_MODEL&, const BatchRequest&, const Draws&);

}  // namespace gpufish::cuda
