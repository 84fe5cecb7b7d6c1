// The CPU back end: a replicate in each SIMD lane. Threads each have a batch of their own.
#pragma once

#include <functional>

#include "kernels/batch.hpp"
#include "kernels/cpu/entry.hpp"

namespace gpufish::cpu {

struct PackedModel {
  Sizes sizes;
  // As entry::run_pack.
  std::function<void(Operation, const double*, const double*, double*, double*)> run;
  // As the model's `simulate`: truth, key, data.
  std::function<void(const double*, const StreamKey&, double*)> simulate;
  // As entry::run_singles, if the model has it.
  std::function<void(const float*, const float*, float*, float*)> run_singles;
};

std::unique_ptr<Batch> make_packed_batch(PackedModel model, const BatchRequest& request,
                                         const Draws& draws);

template <class Model>
std::unique_ptr<Batch> make_batch(const Model& model, const BatchRequest& request,
                                  const Draws& draws) {
  const auto run_pack = with_simd(
      request.backend, []<Backend kBackend>() { return &entry::run_pack<Model, kBackend>; });
  const auto simulate = [model](const double* truth, const StreamKey& key, double* data) {
    model.simulate(SerialTeam{}, truth, key, data);
  };
  PackedModel packed{sizes_of(model), std::bind_front(run_pack, model), simulate};
  if constexpr (PlaysSingles<Model>) {
    packed.run_singles = std::bind_front(
        with_simd(request.backend,
                  []<Backend kBackend>() { return &entry::run_singles<Model, kBackend>; }),
        model);
  }
  return make_packed_batch(std::move(packed), request, draws);
}

}  // namespace gpufish::cpu
