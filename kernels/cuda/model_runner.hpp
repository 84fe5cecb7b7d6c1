// Launches a model's operations, each in one launch however many rows it has.
#pragma once

#include "kernels/cuda/bodies.hpp"
#include "kernels/cuda/workspace.hpp"
#include "models/core/single.hpp"

namespace gpufish::cuda {

// Launches `body` with `width` values of workspace for each block: in shared memory if they fit,
// and otherwise in its `spill`. Shared memory also has `own_bytes` before them.
template <class T, class Stream, class Body>
void launch_with_spill(Workspace<Stream>& space, Body body, std::size_t blocks, std::size_t width,
                       std::size_t own_bytes) {
  const bool fits = own_bytes + width * sizeof(T) <= Stream::shared_bytes();
  if (!fits) body.spill = take_rows<T>(space, blocks, width);
  space.launch(body, blocks, own_bytes + (fits ? width * sizeof(T) : 0));
}

template <class Model>
struct ModelRunner {
  static constexpr int kLanes = PlaysTapes<Model> ? kTapeLanes : 1;
  using Lanes = Rows<double, kLanes>;

  Model model{};
  Sizes sizes;
  Lanes data;  // by slot

  std::size_t scratch_bytes(Operation operation) const {
    if constexpr (PlaysTapes<Model>) {
      return sizeof(double) * model.scratch(operation);
    } else {
      return sizeof(double) * sizes.scratch;
    }
  }

  // There are as many blocks as have room for their scratch, and they take the rows in turn.
  template <class Stream>
  void launch(Workspace<Stream>& space, Operation operation, RowPlan plan, const Lanes& inputs,
              const Lanes& results) const {
    const typename Workspace<Stream>::Scope scope(space);
    const std::size_t blocks = std::min(groups_of<kLanes>(plan.rows) * plan.passes,
                                        space.rows_fitting(kLanes * scratch_bytes(operation)));
    plan.blocks = static_cast<int>(blocks);
    if (blocks == 0) return;
    if constexpr (PlaysSingles<Model>) {
      using Body = PlayBody<Operation::kObjective, Model, Single>;
      if (operation == Operation::kRoughSearch) {
        Body body{
            model,   plan,
            data,    inputs,
            results, take_rows<Single, kLanes>(space, blocks * kLanes, model.scratch(operation))};
        body.player.for_search = true;
        return space.launch(body, blocks);
      }
    }
    with_operation(operation, model, [&]<Operation kOperation>(const Model& ready) {
      if constexpr (PlaysTapes<Model>) {
        const Lanes scratch =
            take_rows<double, kLanes>(space, blocks * kLanes, model.scratch(operation));
        space.launch(PlayBody<kOperation, Model>{ready, plan, data, inputs, results, scratch},
                     blocks);
      } else {
        using Body = ApplyBody<kOperation, Model>;
        launch_with_spill<double>(space, Body{ready, plan, data, inputs, results, {}}, blocks,
                                  sizes.scratch, team_bytes(Body::kThreads));
      }
    });
  }
};

}  // namespace gpufish::cuda
