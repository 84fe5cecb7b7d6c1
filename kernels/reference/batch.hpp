// The reference back end: plain doubles, one replicate after another.
#pragma once

#include <utility>

#include "kernels/batch.hpp"

namespace gpufish::reference {

template <class Model>
class ReferenceBatch final : public Batch {
 public:
  ReferenceBatch(const Model& model, int capacity, Draws draws)
      : model_(model),
        sizes_(sizes_of(model)),
        draws_(std::move(draws)),
        data_(capacity, std::vector<double>(sizes_.data)),
        scratch_(sizes_.scratch) {}

  int capacity() const override { return static_cast<int>(data_.size()); }
  void set_data(int slot, std::span<const double> data) override {
    data_[slot].assign(data.begin(), data.end());
  }
  std::vector<double> data(int slot) override { return data_[slot]; }

  void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) override {
    for (std::size_t i = 0; i < slots.size(); ++i) draw_one(replicates[i], data_[slots[i]].data());
  }

  void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
           std::span<double> results) override {
    with_operation(operation, model_, [&]<Operation kOperation>(const Model& ready) {
      for (std::size_t i = 0; i < slots.size(); ++i) {
        apply<kOperation>(SerialTeam{}, ready, &inputs[i * sizes_.inputs(operation)],
                          data_[slots[i]].data(), scratch_.data(),
                          &results[i * sizes_.results(operation)]);
      }
    });
  }

 private:
  void draw_one(std::uint32_t replicate, double* data) const {
    const StreamKey key{draws_.seed, replicate, Purpose::kParametric};
    if (draws_.simulator) {
      std::vector<double> scratch;
      return tape::simulate_on_host(*draws_.simulator, key, scratch, data);
    }
    if (!draws_.fish) return model_.simulate(SerialTeam{}, draws_.truth.data(), key, data);
    const resample::FishPlan plan = draws_.fish->plan();
    std::vector<std::int32_t> counts(resample::counts_size(plan));
    std::vector<float> scratch(plan.mixture.scratch_size());
    resample::draw_tables(SerialTeam{}, plan, draws_.seed, replicate, counts.data(), scratch.data(),
                          data);
  }

  Model model_;
  Sizes sizes_;
  Draws draws_;
  std::vector<std::vector<double>> data_;
  std::vector<double> scratch_;
};

}  // namespace gpufish::reference
