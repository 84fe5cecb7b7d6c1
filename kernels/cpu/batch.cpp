#include "kernels/cpu/batch.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace gpufish::cpu {
namespace {

// Slot s is lane s % lanes of pack s / lanes.
class PackedBatch final : public Batch {
 public:
  PackedBatch(PackedModel model, const BatchRequest& request, Draws draws)
      : model_(std::move(model)),
        backend_(request.backend),
        lanes_(lanes_of(request.backend)),
        capacity_(request.capacity),
        pack_size_(static_cast<std::size_t>(model_.sizes.data) * lanes_),
        draws_(std::move(draws)),
        data_(pack_size_ * ((capacity_ + lanes_ - 1) / lanes_)),
        scratch_(static_cast<std::size_t>(model_.sizes.scratch) * lanes_),
        gathered_slot_(lanes_, -1) {}

  int capacity() const override { return capacity_; }

  void set_data(int slot, std::span<const double> data) override {
    double* lane = lane_to_write(slot);
    for (std::size_t i = 0; i < data.size(); ++i) lane[i * lanes_] = data[i];
  }

  std::vector<double> data(int slot) override {
    std::vector<double> values(model_.sizes.data);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = data_[offset(slot) + i * lanes_];
    return values;
  }

  void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) override {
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
    const std::size_t width_in = model_.sizes.inputs(operation);
    const std::size_t width_out = model_.sizes.results(operation);
    inputs_.resize(width_in * lanes_);
    results_.resize(width_out * lanes_);
    const bool in_place = worth_running_in_place(slots);

    for (std::size_t first = 0; first < slots.size();) {
      const std::size_t count =
          in_place ? shared_pack(slots.subspan(first)) : std::min(lanes_, slots.size() - first);
      const auto group = slots.subspan(first, count);
      const auto lane_of = [&](std::size_t i) { return in_place ? group[i] % lanes_ : i; };
      // Idle lanes repeat the first row, so that they compute something harmless.
      if (count < lanes_) {
        for (std::size_t lane = 0; lane < lanes_; ++lane) {
          set_inputs(lane, inputs.subspan(first * width_in, width_in));
        }
      }
      for (std::size_t i = 0; i < count; ++i) {
        set_inputs(lane_of(i), inputs.subspan((first + i) * width_in, width_in));
      }
      const double* data = in_place ? data_.data() + group[0] / lanes_ * pack_size_ : gather(group);
      model_.run(operation, inputs_.data(), data, scratch_.data(), results_.data());
      for (std::size_t i = 0; i < count; ++i) {
        const double* lane = &results_[lane_of(i)];
        double* row = &results[(first + i) * width_out];
        for (std::size_t j = 0; j < width_out; ++j) row[j] = lane[j * lanes_];
      }
      first += count;
    }
  }

  void multiply(const SquaredRoot& matrix, std::span<float> rows) override {
    with_simd(backend_,
              [&]<Backend kBackend>() { entry::multiply_each<kBackend>(matrix, rows, floats_); });
  }

 private:
  std::size_t offset(int slot) const { return slot / lanes_ * pack_size_ + slot % lanes_; }

  double* lane_to_write(int slot) {
    std::replace(gathered_slot_.begin(), gathered_slot_.end(), slot, -1);
    return data_.data() + offset(slot);
  }

  void set_inputs(std::size_t lane, std::span<const double> row) {
    for (std::size_t j = 0; j < row.size(); ++j) inputs_[j * lanes_ + lane] = row[j];
  }

  // How many of the leading slots are distinct lanes of one pack.
  std::size_t shared_pack(std::span<const int> slots) const {
    const auto end = static_cast<int>((slots[0] / lanes_ + 1) * lanes_);
    std::size_t count = 1;
    while (count < slots.size() && slots[count] > slots[count - 1] && slots[count] < end) ++count;
    return count;
  }

  // Gathering a pack costs about a quarter of evaluating the cheapest model.
  bool worth_running_in_place(std::span<const int> slots) const {
    std::size_t packs = 0;
    for (std::size_t i = 0; i < slots.size(); i += shared_pack(slots.subspan(i))) ++packs;
    return 4 * packs <= 5 * ((slots.size() + lanes_ - 1) / lanes_);
  }

  const double* gather(std::span<const int> slots) {
    gathered_.resize(pack_size_);
    for (std::size_t lane = 0; lane < slots.size(); ++lane) {
      if (std::exchange(gathered_slot_[lane], slots[lane]) == slots[lane]) continue;
      const double* source = data_.data() + offset(slots[lane]);
      for (std::size_t i = 0; i < pack_size_; i += lanes_) gathered_[i + lane] = source[i];
    }
    return gathered_.data();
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
  std::size_t lanes_;
  int capacity_;
  std::size_t pack_size_;
  Draws draws_;
  AlignedVector<double> data_;
  AlignedVector<double> scratch_;
  AlignedVector<double> inputs_;
  AlignedVector<double> results_;
  AlignedVector<double> gathered_;
  AlignedVector<float> floats_;
  std::vector<int> gathered_slot_;
  std::optional<ResampleSpace> space_;
};

}  // namespace

std::unique_ptr<Batch> make_packed_batch(PackedModel model, const BatchRequest& request,
                                         const Draws& draws) {
  return std::make_unique<PackedBatch>(std::move(model), request, draws);
}

}  // namespace gpufish::cpu
