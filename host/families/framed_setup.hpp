// A framed model on the host, for what is worked out once: residuals, the parts of the objective
// and the truth that simulations start from.
#pragma once

#include <memory>

#include "host/families/frame_builder.hpp"

namespace gpufish {

template <class Model>
struct FramedSetup {
  FramedSetup(const Model& built, Layout made) : model(built), layout(std::move(made)) {
    model.constants = layout.constants.data();
  }
  FramedSetup(const FramedSetup&) = delete;
  FramedSetup& operator=(const FramedSetup&) = delete;

  // It still lacks its data, headline and functions.
  Problem problem() const {
    return {.kernels = make_kernels(model, layout.constants),
            .parameters = layout.parameters,
            .outputs = layout.outputs,
            .stiff = true};
  }

  Model model;
  Layout layout;
};

// The equations at one parameter vector.
template <class Model>
class FramedPoint {
 public:
  // `free` are the free parameters, not yet centred.
  FramedPoint(const FramedSetup<Model>& setup, std::span<const double> free)
      : model(setup.model),
        all(model.starts.count),
        layout_(setup.layout),
        means_(model.centred.count / 3),
        memory_(model.scratch_size()),
        arena_(memory_.data()),
        work_(model, arena_) {
    model.expand(SerialTeam{}, free.data(), all.data(), means_.data());
  }
  FramedPoint(const FramedPoint&) = delete;
  FramedPoint& operator=(const FramedPoint&) = delete;

  const typename Model::template Work<double>& work() const { return work_; }

  // Leaves the workspace as the forward equations do.
  std::vector<double> outputs(const std::vector<double>& data) {
    std::vector<double> results(model.output_count());
    model.derive(SerialTeam{}, all.data(), data.data(), work_, results.data());
    return results;
  }

  // The fixed parameters, and the parts of the objective that have names.
  std::vector<Figure> figures(const std::vector<double>& data,
                              std::span<const std::string_view> names) {
    std::vector<double> slopes(all.size());
    auto parts = model.evaluate(SerialTeam{}, all.data(), data.data(), work_, slopes.data());
    std::vector<Figure> rows = layout_.fixed;
    for (int i = 0; i < std::ssize(names); ++i) {
      if (!names[i].empty()) rows.push_back({{std::string(names[i])}, parts[i]});
    }
    return rows;
  }

  double reported_centring_cost() const {
    double cost = 0.0;
    for (int g = 0; g < std::ssize(means_); ++g)
      cost += model.is_reported(g) ? square(means_[g]) : 0.0;
    return Model::kCentringWeight * cost;
  }

  const Model& model;
  std::vector<double> all;  // centred

 private:
  const Layout& layout_;
  std::vector<double> means_;
  std::vector<double> memory_;
  Arena<double> arena_;
  typename Model::template Work<double> work_;
};

}  // namespace gpufish
