// A recorded model, compiled, and ready to run on any back end.
#pragma once

#include "kernels/batch.hpp"
#include "kernels/tape/player.hpp"
#include "models/tape/model.hpp"

namespace gpufish::tape {

class TapeKernels final : public Kernels {
 public:
  TapeKernels(Graph&& graph, const Statement& statement);

  Sizes sizes() const override { return player().sizes(); }
  std::unique_ptr<Batch> make_batch(const BatchRequest& request, const Draws& draws) const override;

  // `place` is as for Program::view.
  template <class Place>
  Player placed(Place&& place) const {
    return {objective_.view(place), search_.view(place), report_.view(place), data_values_};
  }
  Player player() const {
    return placed([](const auto& array) { return array.data(); });
  }

 private:
  Program objective_;
  Program report_;
  Program search_;
  int data_values_;
};

}  // namespace gpufish::tape
