// The CUDA back end. Replicate data are drawn on the device and stay there. Each round, parameters
// go in and results come out through pinned memory, and the host waits once.
#pragma once

#include <algorithm>
#include <optional>

#include "kernels/batch.hpp"
#include "kernels/cuda/buffers.hpp"
#include "kernels/cuda/mixture_body.hpp"
#include "kernels/cuda/resample_body.hpp"

namespace gpufish::cuda {

// For a model whose tables are its `constants`.
template <class Model>
auto view_of(Model model) {
  return [model](auto&& place) {
    Model placed = model;
    placed.constants =
        place(std::vector<double>(model.constants, model.constants + model.constant_count()));
    return placed;
  };
}

template <class Model, class Stream>
class DeviceBatch final : public Batch {
 public:
  // view(place) gives the model, with its tables where `place` has put them.
  template <class View>
  DeviceBatch(const View& view, const BatchRequest& request, const Draws& draws)
      : seed_(draws.seed) {
    const std::vector<LaterCapture> later_captures =
        draws.fish ? later_captures_of(*draws.fish) : std::vector<LaterCapture>{};
    tables_.upload(stream_, [&](auto&& place) {
      model_ = view(place);
      truth_ = place(draws.truth);
      later_captures_ = place(later_captures);
      if (draws.simulator) simulator_ = draws.simulator->view(place);
      if (draws.fish) plan_ = draws.fish->plan(place);
    });
    sizes_ = sizes_of(model_);

    // A quarter is left for the driver, the kernels' local memory and other programs.
    const std::size_t budget = Stream::free_bytes() / 4 * 3 / request.sharers;
    capacity_ = std::min<std::size_t>(request.capacity, budget / 2 / bytes_per_slot());
    if (capacity_ == 0)
      throw DeviceFull("the CUDA device has too little free memory for one replicate");
    work_bytes_ = std::min(budget / 2, kMostWorkBytes);
    data_rows_ = data_.template rows<kLanes>(capacity_, sizes_.data);
  }
  DeviceBatch(const DeviceBatch&) = delete;
  DeviceBatch& operator=(const DeviceBatch&) = delete;

  int capacity() const override { return static_cast<int>(capacity_); }

  // The rows go up together, when they are first needed.
  void set_data(int slot, std::span<const double> data) override {
    take_data(slot, nullptr);
    new_data_.insert(new_data_.end(), data.begin(), data.end());
  }
  bool take_data(int slot, const DeviceRow& data) override {
    if (std::ranges::count(new_slots_, slot) > 0) send_new_data();
    new_slots_.push_back(slot);
    new_rows_.push_back(data);
    return true;
  }

  std::vector<double> data(int slot) override {
    send_new_data();
    const Rows<double> row = whole_rows_.rows(1, sizes_.data);
    copy_rows({&slot, 1}, row, false);
    std::vector<double> values(sizes_.data);
    stream_.download(values.data(), row.first, values.size() * sizeof(double));
    stream_.wait();
    return values;
  }

  void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) override {
    if (slots.empty()) return;
    send_new_data();
    const std::size_t count = slots.size();
    const std::uint32_t* numbers = replicates_.upload(stream_, replicates);
    if (simulator_) {
      return stream_.launch(
          SimulatorBody<kLanes>{*simulator_, seed_, static_cast<int>(count), numbers,
                                place_slots(slots), data_rows_,
                                scratch_.rows<kTapeLanes>(count, simulator_->slots)},
          static_cast<int>(groups_of<kTapeLanes>(count)), 0);
    }
    const DrawTargets targets{seed_, numbers, whole_rows_.rows(count, sizes_.data)};
    if (plan_) {
      const Rows<float> mixtures = plan_->refits_key() ? fit_keys(targets, count) : Rows<float>{};
      launch_with_workspace(stream_, ResampleBody{*plan_, later_captures_, targets, mixtures, {}},
                            count, plan_->cells, counts_, sizeof(ResampleBody::Tile));
    } else {
      using Body = ParametricBody<Model>;
      stream_.launch(Body{model_, targets, truth_}, static_cast<int>(count),
                     team_bytes(Body::kThreads));
    }
    copy_rows(slots, targets.data, true);
  }

  void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
           std::span<double> results) override {
    start(operation, slots, inputs, results);
    finish();
  }

  // As many rows go in one launch as memory allows, whatever the number of slots.
  void start(Operation operation, std::span<const int> slots, std::span<const double> inputs,
             std::span<double> results) override {
    send_new_data();
    const std::size_t width_in = sizes_.inputs(operation);
    const std::size_t width_out = sizes_.results(operation);
    const std::size_t at_once = rows_at_once(width_in + width_out + scratch_of(operation));
    for (std::size_t first = 0; first < slots.size(); first += at_once) {
      finish();
      const std::size_t count = std::min(at_once, slots.size() - first);
      const Rows<double, kLanes> in =
          inputs_.send(stream_, inputs.subspan(first * width_in, count * width_in), count);
      launch(operation, place_slots(slots.subspan(first, count)), count, in,
             results_.reserve(stream_, count, width_out));
      results_.fetch(stream_);
      awaited_ = results.subspan(first * width_out, count * width_out);
    }
  }

  void finish() override {
    if (!awaited_) return;
    stream_.wait();
    rows_in_use_.clear();
    results_.read(*std::exchange(awaited_, std::nullopt));
  }

  void multiply(const SquaredRoot& matrix, std::span<float> rows) override {
    if (std::exchange(placed_matrix_, &matrix) != &matrix) {
      factors_ = matrix_tables_.upload(stream_, [&](auto&& place) {
        return std::array{matrix.view(0, place), matrix.view(1, place)};
      });
    }
    const std::size_t count = rows.size() / matrix.width();
    const auto vectors = vectors_.send(stream_, rows, count);
    const auto between = between_.rows<ProductBody::kLanes>(count, matrix.width());
    for (const ProductBody& body :
         {ProductBody{factors_[0], static_cast<int>(count), vectors, between},
          ProductBody{factors_[1], static_cast<int>(count), between, vectors}})
      stream_.launch(body, body.blocks(), 0);
    vectors_.fetch(stream_);
    stream_.wait();
    vectors_.read(rows);
  }

  bool invert_factors(int n, std::span<double> matrices) override {
    const std::size_t area = std::size_t{1} * n * n;
    const std::size_t at_once = rows_at_once(2 * area + n);
    while (!matrices.empty()) {
      const std::size_t count = std::min(at_once, matrices.size() / area);
      stream_.launch(FactorBody{n, static_cast<int>(count),
                                matrices_.send(stream_, matrices.first(count * area), count),
                                scratch_.rows<kTapeLanes>(count, area + n)},
                     static_cast<int>(groups_of<kTapeLanes>(count)), 0);
      matrices_.fetch(stream_);
      stream_.wait();
      matrices_.read(matrices);
      matrices = matrices.subspan(count * area);
    }
    return true;
  }

 private:
  static constexpr int kLanes = PlaysTapes<Model> ? kTapeLanes : 1;
  static constexpr std::size_t kMostWorkBytes = std::size_t{1} << 30;

  std::size_t scratch_of(Operation operation) const {
    if constexpr (PlaysTapes<Model>) {
      return model_.scratch(operation);
    } else {
      return sizes_.scratch;
    }
  }

  // Its data, twice, and what it takes to draw them.
  std::size_t bytes_per_slot() const {
    const std::size_t doubles = 2 * sizes_.data + (simulator_ ? simulator_->slots : 0) + 1;
    const std::size_t words =
        plan_ ? resample::counts_size(*plan_) + MixtureFitter::floats_per_sample(plan_->mixture)
              : 0;
    return sizeof(double) * doubles + sizeof(float) * words;
  }

  std::size_t rows_at_once(std::size_t doubles_each) const {
    return std::max<std::size_t>(1, work_bytes_ / (sizeof(double) * doubles_each) / kLanes) *
           kLanes;
  }

  Rows<float> fit_keys(const DrawTargets& targets, std::size_t count) {
    const Rows<std::int32_t> fish = row_counts_.rows(count, plan_->mixture.rows);
    stream_.launch(RowCountBody{*plan_, targets, fish}, static_cast<int>(count), 0);
    return mixtures_.fit(stream_, plan_->mixture,
                         {fish.first, static_cast<int>(count), 1, fish.width});
  }

  // Most rounds have the slots of the one before.
  const int* place_slots(std::span<const int> slots) {
    if (!std::ranges::equal(slots, placed_slots_)) {
      placed_slots_.assign(slots.begin(), slots.end());
      slots_.upload(stream_, slots);
    }
    return slots_.reserve(slots.size());
  }

  // A slot takes its own row if `own` has one, and otherwise the next of `rows`.
  void copy_rows(std::span<const int> slots, const Rows<double>& rows, bool into_slots,
                 std::span<const DeviceRow> own = {}) {
    std::vector<double*> places(slots.size());
    int next = 0;
    for (std::size_t i = 0; i < places.size(); ++i)
      places[i] = i < own.size() && own[i] ? own[i].get() : rows[next++];
    stream_.launch(CopyBody<kLanes>{place_slots(slots), data_rows_,
                                    row_places_.upload(stream_, places), into_slots},
                   static_cast<int>(slots.size()), 0);
  }

  void send_new_data() {
    if (new_slots_.empty()) return;
    double* first = whole_rows_.upload(stream_, std::span<const double>(new_data_));
    copy_rows(new_slots_, {first, static_cast<std::size_t>(sizes_.data)}, true, new_rows_);
    std::ranges::move(new_rows_, std::back_inserter(rows_in_use_));
    new_rows_.clear();
    new_slots_.clear();
    new_data_.clear();
  }

  void launch(Operation operation, const int* slots, std::size_t count,
              const Rows<double, kLanes>& in, const Rows<double, kLanes>& out) {
    with_operation(operation, model_, [&]<Operation kOperation>(const Model& ready) {
      if constexpr (PlaysTapes<Model>) {
        stream_.launch(
            PlayBody<kOperation, Model>{ready, static_cast<int>(count), slots, data_rows_, in, out,
                                        scratch_.rows<kLanes>(count, scratch_of(operation))},
            static_cast<int>(groups_of<kLanes>(count)), 0);
      } else {
        using Body = ApplyBody<kOperation, Model>;
        launch_with_workspace(stream_, Body{ready, slots, data_rows_, in, out, {}}, count,
                              sizes_.scratch, scratch_, team_bytes(Body::kThreads));
      }
    });
  }

  Tables tables_;
  Model model_{};
  Sizes sizes_;
  std::uint64_t seed_;
  const double* truth_ = nullptr;
  const LaterCapture* later_captures_ = nullptr;
  std::optional<resample::FishPlan> plan_;
  std::optional<tape::ProgramView> simulator_;
  std::size_t capacity_ = 0;
  std::size_t work_bytes_ = 0;

  Buffer<double> data_;
  Rows<double, kLanes> data_rows_;
  Buffer<double> whole_rows_;  // of data, on their way to or from their slots
  std::vector<int> new_slots_;
  std::vector<DeviceRow> new_rows_;  // by new slot; null for those in `new_data_`
  std::vector<double> new_data_;
  std::vector<DeviceRow> rows_in_use_;
  Buffer<double*> row_places_;
  MixtureFitter mixtures_;
  Buffer<std::int32_t> row_counts_;
  Buffer<std::int32_t> counts_;
  Buffer<std::uint32_t> replicates_;

  Buffer<int> slots_;
  std::vector<int> placed_slots_;
  Exchange<double, kLanes, Stream> inputs_;
  Exchange<double, kLanes, Stream> results_;
  std::optional<std::span<double>> awaited_;
  Buffer<double> scratch_;

  const SquaredRoot* placed_matrix_ = nullptr;
  Tables matrix_tables_;
  std::array<BandView, 2> factors_;
  Exchange<float, ProductBody::kLanes, Stream> vectors_;
  Buffer<float> between_;
  Exchange<double, kTapeLanes, Stream> matrices_;

  Stream stream_;  // last, so that it ends before the memory that it uses
};

}  // namespace gpufish::cuda
