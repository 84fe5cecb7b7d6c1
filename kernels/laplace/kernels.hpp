// A recorded model with random effects, compiled. To the engine it is a model of the other
// parameters alone, whose objective is the Laplace approximation.
#pragma once

#include "kernels/batch.hpp"
#include "kernels/laplace/pattern.hpp"
#include "kernels/laplace/player.hpp"
#include "models/tape/model.hpp"
#include "models/tape/sparse.hpp"

namespace gpufish::laplace {

// The effects' starts follow the statement's data, and the effects themselves follow its outputs.
// Its batches are EffectsBatches.
class LaplaceKernels final : public Kernels {
 public:
  LaplaceKernels(tape::Graph& graph, const Statement& statement);

  Sizes sizes() const override;
  std::unique_ptr<Batch> make_batch(const BatchRequest& request, const Draws& draws) const override;

  // `place` is as for Program::view.
  template <class Place>
  Player placed(Place&& place) const {
    return {newton_.view(place),
            joint_.view(place),
            weighted_.view(place),
            report_.view(place),
            {slopes_.view(place), place(slope_starts_), place(slope_effects_), place(pair_starts_),
             place(pair_places_)},
            pattern_->view(place),
            place(data_places_),
            static_cast<int>(scales_.size()),
            data_values_};
  }
  Player player() const {
    return placed([](const auto& array) { return array.data(); });
  }
  // Around a batch of this model's player.
  std::unique_ptr<Batch> wrapped(std::unique_ptr<Batch> rows, const Draws& draws) const;

 private:
  void compile_slopes(tape::Graph& graph, const tape::SparseSweeps& sweeps, Reals outputs);
  void compile_weighted(tape::Graph& graph, const Real& objective, Reals hessian, Reals variables);

  std::optional<Pattern> pattern_;
  tape::Program newton_;
  tape::Program joint_;
  tape::Program weighted_;
  tape::Program report_;
  tape::Program slopes_;
  std::vector<int> slope_starts_{0};
  std::vector<int> slope_effects_;
  std::vector<int> pair_starts_{0};
  std::vector<int> pair_places_;
  std::vector<int> data_places_;
  std::vector<double> scales_;  // of the parameters
  int data_values_ = 0;
};

}  // namespace gpufish::laplace
