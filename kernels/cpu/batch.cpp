#include "kernels/cpu/batch.hpp"

#include <optional>
#include <utility>

#include "kernels/cpu/packs.hpp"

namespace gpufish::cpu {
namespace {

class PackedBatch final : public Batch {
 public:
  PackedBatch(PackedModel model, const BatchRequest& request, Draws draws)
      : model_(std::move(model)),
        backend_(request.backend),
        capacity_(request.capacity),
        draws_(std::move(draws)),
        doubles_(model_.sizes, capacity_, lanes_of(backend_)),
        is_rounded_(capacity_) {}

  int capacity() const override { return capacity_; }

  void set_data(int slot, std::span<const double> data) override {
    double* lane = lane_to_write(slot);
    for (std::size_t i = 0; i < data.size(); ++i) lane[i * doubles_.lanes()] = data[i];
  }

  std::vector<double> data(int slot) override {
    std::vector<double> values(model_.sizes.data);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = doubles_.lane(slot)[i * doubles_.lanes()];
    return values;
  }

  void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) override {
    doubles_.put_in_order(slots);
    if (draws_.fish) return resample_fish(slots, replicates);
    std::vector<double> values(model_.sizes.data);
    std::vector<double> scratch;
    for (std::size_t i = 0; i < slots.size(); ++i) {
      const StreamKey key{draws_.seed, replicates[i], Purpose::kParametric};
      if (draws_.simulator) {
        tape::simulate_on_host(*draws_.simulator, key, scratch, values.data());
      } else {
        model_.simulate(draws_.truth.data(), key, values.data());
      }
      set_data(slots[i], values);
    }
  }

  void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
           std::span<double> results) override {
    if (operation != Operation::kRoughSearch || !model_.run_singles)
      return doubles_.run(operation, slots, inputs, results,
                          [&](auto... arrays) { model_.run(operation, arrays...); });
    round_data(slots);
    singles_->run(operation, slots, inputs, results, model_.run_singles);
  }

  void multiply(const SquaredRoot& matrix, std::span<float> rows) override {
    with_simd(backend_,
              [&]<Backend kBackend>() { entry::multiply_each<kBackend>(matrix, rows, floats_); });
  }

 private:
  double* lane_to_write(int slot) {
    is_rounded_[slot] = false;
    return doubles_.lane_to_write(slot);
  }

  // Copies the data that have changed into single precision.
  void round_data(std::span<const int> slots) {
    if (!singles_) singles_.emplace(model_.sizes, capacity_, 2 * doubles_.lanes());
    std::vector<std::pair<const double*, float*>> lanes;
    for (const int slot : slots) {
      if (!is_rounded_[slot])
        lanes.emplace_back(doubles_.lane(slot), singles_->lane_to_write(slot));
      is_rounded_[slot] = true;
    }
    across_lanes(lanes.size(), model_.sizes.data,
                 [&, step = doubles_.lanes()](std::size_t k, std::size_t i) {
                   lanes[k].second[2 * i * step] = static_cast<float>(lanes[k].first[i * step]);
                 });
  }

  void resample_fish(std::span<const int> slots, std::span<const std::uint32_t> replicates) {
    const resample::FishPlan plan = draws_.fish->plan();
    if (!space_) space_.emplace(plan);
    std::vector<double*> targets;
    targets.reserve(slots.size());
    for (const int slot : slots) targets.push_back(lane_to_write(slot));
    const ResampleCall call{draws_.seed, replicates.data(), targets.data(),
                            static_cast<int>(slots.size())};
    with_simd(backend_,
              [&]<Backend kBackend>() { entry::resample_fish<kBackend>(plan, call, *space_); });
  }

  PackedModel model_;
  Backend backend_;
  int capacity_;
  Draws draws_;
  Packs<double> doubles_;
  std::optional<Packs<float>> singles_;
  std::vector<bool> is_rounded_;  // by slot
  AlignedVector<float> floats_;
  std::optional<ResampleSpace> space_;
};

}  // namespace

std::unique_ptr<Batch> make_packed_batch(PackedModel model, const BatchRequest& request,
                                         const Draws& draws) {
  return std::make_unique<PackedBatch>(std::move(model), request, draws);
}

}  // namespace gpufish::cpu
