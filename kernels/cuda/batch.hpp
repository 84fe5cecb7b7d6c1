// The CUDA back end. Replicate data are drawn on the device and stay there; each round only
// parameters go in and results come out.
#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "kernels/batch.hpp"
#include "kernels/cuda/buffers.hpp"

namespace gpufish::cuda {

// For a model whose tables are its `constants`.
template <class Model>
auto uploader_of(Model model) {
  return [model](Uploads& uploads) {
    Model placed = model;
    placed.constants =
        uploads(std::vector<double>(model.constants, model.constants + model.constant_count()));
    return placed;
  };
}

template <class Model, class Launcher>
class DeviceBatch final : public Batch {
 public:
  // upload(Uploads&) gives the model, with its tables on the device.
  template <class Upload>
  DeviceBatch(const Upload& upload, const BatchRequest& request, const Draws& draws)
      : model_(upload(uploads_)),
        sizes_(sizes_of(model_)),
        seed_(draws.seed),
        truth_(uploads_(draws.truth)) {
    if (draws.simulator) simulator_ = draws.simulator->view(uploads_);
    if (draws.fish) plan_ = draws.fish->plan(uploads_);

    // A quarter is left for the driver, the kernels' local memory and other programs.
    const std::size_t budget = Launcher::free_bytes() / 4 * 3 / request.sharers;
    capacity_ = std::min<std::size_t>(request.capacity, budget / bytes_per_slot());
    if (capacity_ == 0) {
      throw std::runtime_error("the CUDA device has too little free memory for one replicate");
    }
    data_rows_ = data_.rows(capacity_, sizes_.data);
  }

  int capacity() const override { return static_cast<int>(capacity_); }

  void set_data(int slot, std::span<const double> data) override {
    data_.upload(data, data_rows_.width * slot);
  }

  std::vector<double> data(int slot) override {
    std::vector<double> values(sizes_.data);
    data_.download(values, data_rows_.width * slot);
    return values;
  }

  void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) override {
    if (slots.empty()) return;
    const DrawTargets targets{seed_, replicates_.upload(replicates), slots_.upload(slots),
                              data_rows_};
    if (simulator_) {
      launch_with_workspace<Launcher>(SimulatorBody{*simulator_, targets, {}}, slots.size(),
                                      simulator_->slots, scratch_);
      return;
    }
    if (!plan_) {
      Launcher::launch(ParametricBody<Model>{model_, targets, truth_},
                       static_cast<int>(slots.size()), 0);
      return;
    }
    const Rows<float> mixtures = mixtures_.rows(slots.size(), plan_->mixture.scratch_size());
    launch_with_workspace<Launcher>(ResampleBody{*plan_, targets, mixtures, {}}, slots.size(),
                                    resample::counts_size(*plan_), counts_);
  }

  void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
           std::span<double> results) override {
    const std::size_t width_in = sizes_.inputs(operation);
    const std::size_t width_out = sizes_.results(operation);
    for (std::size_t first = 0; first < slots.size(); first += capacity_) {
      const std::size_t count = std::min(capacity_, slots.size() - first);
      const int* rows = slots_.upload(slots.subspan(first, count));
      const Rows<double> in{inputs_.upload(inputs.subspan(first * width_in, count * width_in)),
                            width_in};
      const Rows<double> out = results_.rows(count, width_out);
      with_operation(operation, model_, [&]<Operation kOperation>(const Model& ready) {
        launch_with_workspace<Launcher>(
            ApplyBody<kOperation, Model>{ready, rows, data_rows_, in, out, {}}, count,
            sizes_.scratch, scratch_);
      });
      results_.download(results.subspan(first * width_out, count * width_out));
    }
  }

 private:
  std::size_t bytes_per_slot() const {
    const std::size_t doubles = sizes_.data +
                                std::max(sizes_.scratch, simulator_ ? simulator_->slots : 0) +
                                3 * sizes_.parameters + sizes_.outputs + 2;
    const std::size_t words =
        plan_ ? resample::counts_size(*plan_) + plan_->mixture.scratch_size() : 0;
    return sizeof(double) * doubles + sizeof(float) * words;
  }

  Uploads uploads_;
  Model model_;
  Sizes sizes_;
  std::uint64_t seed_;
  const double* truth_;
  std::optional<resample::FishPlan> plan_;
  std::optional<tape::ProgramView> simulator_;
  std::size_t capacity_ = 0;
  Buffer<double> data_;
  Rows<double> data_rows_;
  Buffer<double> inputs_;
  Buffer<double> results_;
  Buffer<double> scratch_;
  Buffer<float> mixtures_;
  Buffer<std::int32_t> counts_;
  Buffer<int> slots_;
  Buffer<std::uint32_t> replicates_;
};

}  // namespace gpufish::cuda
