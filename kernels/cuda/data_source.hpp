// Fills a batch's slots with data: drawn on the card, made there by a simulator, or sent up.
#pragma once

#include <optional>

#include "kernels/batch.hpp"
#include "kernels/cuda/mixture_body.hpp"
#include "kernels/cuda/model_runner.hpp"
#include "kernels/cuda/resample_body.hpp"

namespace gpufish::cuda {

template <class Model, class Stream>
class DataSource {
  static constexpr int kLanes = ModelRunner<Model>::kLanes;
  using Space = Workspace<Stream>;

 public:
  explicit DataSource(const Draws& draws) : seed_(draws.seed) {
    if (!draws.fish) return;
    later_captures_ = later_captures_of(*draws.fish);
    if (draws.fish->plan().refits_key()) runs_ = runs_of(*draws.fish);
  }

  template <class AnySpace>
  void place_tables(AnySpace& space, const Draws& draws) {
    truth_ = space.place(draws.truth);
    placed_captures_ = space.place(later_captures_);
    run_of_fish_ = space.place(runs_.of_fish);
    first_of_run_ = space.place(runs_.first_fish);
    if (draws.simulator) simulator_ = draws.simulator->view(placing_in(space));
    if (draws.fish) plan_ = draws.fish->plan(placing_in(space));
  }

  // What it takes to fill one slot.
  std::size_t bytes_each(const Sizes& sizes) const {
    const std::size_t doubles = 2 + (simulator_ ? simulator_->slots : 0) + sizes.data;
    const std::size_t words = plan_ ? resample::counts_size(*plan_) + plan_->mixture.rows : 0;
    return sizeof(double) * doubles + sizeof(float) * words +
           (plan_ ? bytes_for_mixture(plan_->mixture) : 0);
  }

  // Either its own row on the card, or else these values. They go when `send` is next called.
  void put(Space& space, const ModelRunner<Model>& runner, int slot, DeviceRow row,
           std::span<const double> values) {
    constexpr std::size_t kMostWaiting = std::size_t{1} << 22;
    is_waiting_.resize(std::max<std::size_t>(is_waiting_.size(), slot + 1));
    if (is_waiting_[slot] || waiting_values_.size() > kMostWaiting ||
        waiting_slots_.size() >= space.rows_fitting(bytes_each(runner.sizes)))
      send(space, runner);
    is_waiting_[slot] = true;
    waiting_slots_.push_back(slot);
    waiting_rows_.push_back(row);
    waiting_values_.insert(waiting_values_.end(), values.begin(), values.end());
  }

  void send(Space& space, const ModelRunner<Model>& runner) {
    if (waiting_slots_.empty()) return;
    const typename Space::Scope scope(space);
    double* next = space.place(waiting_values_);
    for (DeviceRow& row : waiting_rows_) {
      if (row == nullptr) row = std::exchange(next, next + runner.sizes.data);
    }
    space.launch(
        CopyBody<kLanes>{
            space.place(waiting_slots_), runner.data, space.place(waiting_rows_), {}, true},
        waiting_slots_.size());
    is_waiting_.clear();
    waiting_slots_.clear();
    waiting_rows_.clear();
    waiting_values_.clear();
  }

  std::vector<double> fetch(Space& space, const ModelRunner<Model>& runner, int slot) {
    send(space, runner);
    const typename Space::Scope scope(space);
    const Rows<double> row = take_rows<double>(space, 1, runner.sizes.data);
    space.launch(CopyBody<kLanes>{space.place(std::array{slot}), runner.data, nullptr, row, false},
                 1);
    std::vector<double> values(row.width);
    space.download(std::span(values), row.first);
    space.wait();
    return values;
  }

  void draw(Space& space, const ModelRunner<Model>& runner, std::span<const int> slots,
            std::span<const std::uint32_t> replicates) {
    send(space, runner);
    const std::size_t at_once = space.rows_fitting(bytes_each(runner.sizes), MixtureBody::kLanes);
    for (std::size_t first = 0; first < slots.size(); first += at_once) {
      const std::size_t count = std::min(at_once, slots.size() - first);
      const typename Space::Scope scope(space);
      const int* own = space.place(slots.subspan(first, count));
      draw_some(space, runner, count, own, space.place(replicates.subspan(first, count)));
    }
  }

 private:
  void draw_some(Space& space, const ModelRunner<Model>& runner, std::size_t count,
                 const int* slots, const std::uint32_t* replicates) const {
    if (simulator_) {
      return space.launch(
          SimulatorBody<kLanes>{*simulator_, seed_, static_cast<int>(count), replicates, slots,
                                runner.data,
                                take_rows<double, kTapeLanes>(space, count, simulator_->slots)},
          groups_of<kTapeLanes>(count));
    }
    const DrawTargets targets{seed_, replicates,
                              take_rows<double>(space, count, runner.sizes.data)};
    if (plan_) {
      const Rows<float> mixtures =
          plan_->refits_key() ? fit_keys(space, targets, count) : Rows<float>{};
      const ResampleBody body{
          *plan_, placed_captures_, run_of_fish_, first_of_run_, targets, mixtures, {}};
      launch_with_spill<std::int32_t>(space, body, count, plan_->cells, body.own_bytes());
    } else {
      using Body = ParametricBody<Model>;
      space.launch(Body{runner.model, targets, truth_}, count, team_bytes(Body::kThreads));
    }
    space.launch(CopyBody<kLanes>{slots, runner.data, nullptr, targets.data, true}, count);
  }

  Rows<float> fit_keys(Space& space, const DrawTargets& targets, std::size_t count) const {
    const auto fish = take_rows<std::int32_t>(space, count, plan_->mixture.rows);
    launch_with_spill<std::int32_t>(space, RowCountBody{*plan_, targets, fish, {}}, count,
                                    plan_->mixture.rows, kTileFish);
    return fit_mixtures(space, plan_->mixture,
                        {fish.first, static_cast<int>(count), 1, fish.width});
  }

  std::uint64_t seed_;
  const double* truth_ = nullptr;
  std::vector<LaterCapture> later_captures_;
  const LaterCapture* placed_captures_ = nullptr;
  Runs runs_;
  const std::int32_t* run_of_fish_ = nullptr;
  const std::int32_t* first_of_run_ = nullptr;
  std::optional<resample::FishPlan> plan_;
  std::optional<tape::ProgramView> simulator_;

  std::vector<bool> is_waiting_;  // by slot
  std::vector<int> waiting_slots_;
  std::vector<DeviceRow> waiting_rows_;  // null for those that have values
  std::vector<double> waiting_values_;
};

}  // namespace gpufish::cuda
