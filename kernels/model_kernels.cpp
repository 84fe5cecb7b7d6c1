// Compiled once for each model: joins it to the back ends.
#include <stdexcept>
#include <utility>

#include GPUFISH_MODEL_HEADER
#include "kernels/cpu/batch.hpp"
#include "kernels/cuda/device.hpp"
#include "kernels/reference/batch.hpp"

namespace gpufish {
namespace {

template <class Model>
class ModelKernels final : public Kernels {
 public:
  ModelKernels(const Model& model, std::vector<double> constants)
      : model_(model), constants_(std::move(constants)) {
    model_.constants = constants_.data();
  }

  Sizes sizes() const override { return sizes_of(model_); }

  std::unique_ptr<Batch> make_batch(const BatchRequest& request,
                                    const Draws& draws) const override {
    if (request.backend == Backend::kReference) {
      return std::make_unique<reference::ReferenceBatch<Model>>(model_, request.capacity, draws);
    }
    if (request.backend != Backend::kCuda) return cpu::make_batch(model_, request, draws);
#ifdef GPUFISH_WITH_CUDA
    return cuda::make_batch(model_, request, draws);
#else
    throw std::runtime_error(why_unavailable(request.backend));
#endif
  }

 private:
  Model model_;
  std::vector<double> constants_;
};

}  // namespace

template <class Model>
std::shared_ptr<const Kernels> make_kernels(const Model& model, std::vector<double> constants) {
  return std::make_shared<ModelKernels<Model>>(model, std::move(constants));
}

template std::shared_ptr<const Kernels> make_kernels(const GPUFISH_MODEL&, std::vector<double>);

}  // namespace gpufish
