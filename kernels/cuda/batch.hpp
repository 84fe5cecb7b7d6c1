// The CUDA back end. A batch leases one workspace. What lasts, which is the model's tables and each
// slot's data and search, lies at the bottom of it, and every step takes what it needs above that.
#pragma once

#include <algorithm>

#include "kernels/card.hpp"
#include "kernels/cuda/data_source.hpp"
#include "kernels/cuda/searches.hpp"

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
class DeviceBatch final : public CardBatch {
  static constexpr int kLanes = ModelRunner<Model>::kLanes;
  using Space = Workspace<Stream>;

 public:
  // view(place) gives the model, with its tables where `place` has put them.
  template <class View>
  DeviceBatch(const View& view, const BatchRequest& request, const Draws& draws) : source_(draws) {
    const CardPlan* plan = request.plan;
    const auto place_tables = [&](auto& space) {
      runner_.model = view(placing_in(space));
      runner_.sizes = sizes_of(runner_.model);
      source_.place_tables(space, draws);
      if (plan != nullptr) searches_.place_tables(space, *plan, runner_.sizes);
    };
    Measure tables;
    place_tables(tables);
    const auto lasting = [&](std::size_t slots) {
      Measure measure = tables;
      take_slots(measure, plan, slots);
      return measure.bytes + kSlack;
    };
    const std::size_t least = least_work();
    const std::size_t wanted = std::max(least, wanted_work(plan, request.capacity));
    space_ = Space::lease(lasting(1) + least, lasting(request.capacity) + wanted, request.sharers);

    // Where memory is short, the slots and their work share it.
    const std::size_t size = space_->size();
    const std::size_t work = std::clamp((size - lasting(1)) / 2, least, wanted);
    capacity_ = request.capacity;
    while (lasting(capacity_) + work > size) capacity_ -= 1 + capacity_ / 16;
    place_tables(*space_);
    take_slots(*space_, plan, capacity_);
    if (plan != nullptr &&
        2 * std::max(searches_.bytes_to_finish(), group_scratch()) > space_->room())
      searches_.leave_out_hessians();
  }

  int capacity() const override { return capacity_; }

  void set_data(int slot, std::span<const double> data) override {
    source_.put(*space_, runner_, slot, nullptr, data);
  }
  std::vector<double> data(int slot) override { return source_.fetch(*space_, runner_, slot); }
  void draw(std::span<const int> slots, std::span<const std::uint32_t> replicates) override {
    source_.draw(*space_, runner_, slots, replicates);
  }

  void run(Operation operation, std::span<const int> slots, std::span<const double> inputs,
           std::span<double> results) override {
    source_.send(*space_, runner_);
    const std::size_t width_in = runner_.sizes.inputs(operation);
    const std::size_t width_out = runner_.sizes.results(operation);
    // Half of the room is left for the model's scratch.
    const std::size_t at_once =
        space_->rows_fitting(2 * sizeof(double) * (1 + width_in + width_out), kLanes);
    for (std::size_t first = 0; first < slots.size(); first += at_once) {
      const std::size_t count = std::min(at_once, slots.size() - first);
      run_some(operation, slots.subspan(first, count),
               inputs.subspan(first * width_in, count * width_in),
               results.subspan(first * width_out, count * width_out));
    }
  }

  std::vector<Harvest> simulate(std::span<const Population> populations,
                                bool keeps_events) override {
    source_.send(*space_, runner_);
    const bool has_room =
        made_.first != nullptr && made_count_ + std::ssize(populations) <= capacity_;
    const Rows<double> rows{has_room ? made_[made_count_] : nullptr, made_.width};
    if (has_room) made_count_ += static_cast<int>(populations.size());
    return Stream::simulate(*space_, populations, keeps_events, rows);
  }
  void take_data(int slot, DeviceRow data) override {
    source_.put(*space_, runner_, slot, data, {});
  }

  void start_searches(std::span<const int> slots, std::span<const double> starts) override {
    source_.send(*space_, runner_);
    made_count_ = 0;
    searches_.start(*space_, slots, starts);
  }
  void evaluate(std::span<const int> slots, std::span<TrialReading> readings,
                Operation operation) override {
    searches_.evaluate(*space_, runner_, slots, readings, operation);
  }
  void follow(std::span<const SlotOrder> orders, std::span<SearchHeading> headings) override {
    searches_.follow(*space_, orders, headings);
  }
  std::vector<double> search_state(int slot) override { return searches_.state(*space_, slot); }
  int factor_places() const override { return searches_.factor_places(); }
  void set_factor(int place, std::span<const double> factor) override {
    searches_.set_factor(*space_, place, factor);
  }
  void finish(std::span<const int> slots,
              const std::function<void(std::size_t, std::span<const double>)>& take) override {
    searches_.finish(*space_, runner_, slots, take);
  }

 private:
  template <class AnySpace>
  void take_slots(AnySpace& space, const CardPlan* plan, std::size_t slots) {
    runner_.data = take_rows<double, kLanes>(space, slots, runner_.sizes.data);
    if (plan == nullptr) return;
    searches_.take_slots(space, *plan, slots);
    if (plan->simulates) made_ = take_rows<double>(space, slots, runner_.sizes.data);
  }

  std::size_t group_scratch() const { return sizeof(double) * kLanes * runner_.sizes.scratch; }

  // With this much, any step can be taken for one group of rows.
  std::size_t least_work() const {
    const Sizes& sizes = runner_.sizes;
    const std::size_t row = 1 + sizes.inputs(Operation::kReportSpread) +
                            FitRow{sizes.parameters, sizes.outputs}.width() + sizes.outputs;
    return kSlack + std::max(2 * std::max(group_scratch(), sizeof(double) * kLanes * row),
                             MixtureBody::kLanes * source_.bytes_each(sizes));
  }

  // With this much, each step has a block for every group of rows.
  std::size_t wanted_work(const CardPlan* plan, std::size_t slots) const {
    std::size_t each = std::max(source_.bytes_each(runner_.sizes), 2 * group_scratch() / kLanes);
    if (plan == nullptr) {
      slots = std::max<std::size_t>(slots, runner_.sizes.parameters);  // for a Hessian
    } else {
      each = std::max({each, 2 * searches_.bytes_to_finish() / kLanes,
                       plan->simulates ? kBytesForPopulation : 0});
    }
    return std::min(kMostWorkBytes, kSlack + each * (slots + MixtureBody::kLanes));
  }

  void run_some(Operation operation, std::span<const int> slots, std::span<const double> inputs,
                std::span<double> results) {
    using Lanes = Rows<double, kLanes>;
    const typename Space::Scope scope(*space_);
    const auto count = static_cast<int>(slots.size());
    const std::size_t padded = groups_of<kLanes>(count) * kLanes;
    const std::size_t width_in = inputs.size() / count;
    lanes_.resize(padded * width_in);
    for (int row = 0; row < count; ++row) {
      const auto to = Lanes{lanes_.data(), width_in}[row];
      for (std::size_t i = 0; i < width_in; ++i) to[i] = inputs[row * width_in + i];
    }
    const RowPlan plan{count, 1, space_->place(slots)};
    const Lanes in{space_->place(lanes_), width_in};
    const Lanes out = take_rows<double, kLanes>(*space_, count, results.size() / count);
    // The last group's spare lanes are fetched too.
    space_->clear(out.first + (padded - kLanes) * out.width, kLanes * out.width);
    runner_.launch(*space_, operation, plan, in, out);
    lanes_.resize(padded * out.width);
    space_->download(std::span(lanes_), out.first);
    space_->wait();
    for (int row = 0; row < count; ++row) {
      const auto from = Lanes{lanes_.data(), out.width}[row];
      for (std::size_t i = 0; i < out.width; ++i) results[row * out.width + i] = from[i];
    }
  }

  typename Space::Lease space_;
  int capacity_ = 0;
  ModelRunner<Model> runner_;
  DataSource<Model, Stream> source_;
  DeviceSearches<Model, Stream> searches_;
  Rows<double> made_;  // simulated tables, on their way to their slots
  int made_count_ = 0;
  std::vector<double> lanes_;  // rows on the host, laid out as the card has them
};

}  // namespace gpufish::cuda
