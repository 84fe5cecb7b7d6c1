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
  bool plays_singles() const override { return true; }
  std::unique_ptr<Batch> make_batch(const BatchRequest& request, const Draws& draws) const override;

  // `place` is as for Program::view.
  template <class Place>
  Player placed(Place&& place) const {
    const ProgramView search = search_.view(place);
    if (is_one_program_) return {search, search, {}, data_values_};
    return {objective_.view(place), search, report_.view(place), data_values_};
  }
  Player player() const {
    return placed([](const auto& array) { return array.data(); });
  }

 private:
  Program objective_;
  Program report_;
  Program search_;
  int data_values_;
  bool is_one_program_;  // a model without outputs is fitted once, so compiling is most of its cost
};

}  // namespace gpufish::tape
