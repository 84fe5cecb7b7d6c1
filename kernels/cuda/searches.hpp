// A batch's searches, from their starts to their finished rows. kernels/card.hpp says what each
// call does.
#pragma once

#include "kernels/cuda/finish_body.hpp"
#include "kernels/cuda/model_runner.hpp"

namespace gpufish::cuda {

template <class Model, class Stream>
class DeviceSearches {
  static constexpr int kLanes = ModelRunner<Model>::kLanes;
  using Space = Workspace<Stream>;
  using Finish = FinishBody<kLanes>;

 public:
  template <class AnySpace>
  void place_tables(AnySpace& space, const CardPlan& plan, const Sizes& sizes) {
    const int n = sizes.parameters;
    const bool has_product =
        plan.diagonal.empty() && plan.inverse_hessian != nullptr && !plan.inverse_hessian->empty();
    store_.layout = {n, plan.memory};
    store_.usual = {space.place(plan.scale),
                    plan.diagonal.empty() ? nullptr : space.place(plan.diagonal), nullptr,
                    has_product};
    for (int k = 0; k < 2 && has_product; ++k)
      matrices_[k] = plan.inverse_hessian->view(k, placing_in(space));
    product_width_ = has_product ? plan.inverse_hessian->width() : 0;

    finish_.layout = {n, sizes.outputs};
    finish_.passes = {n, plan.separable};
    finish_.hessian_passes = plan.takes_hessians ? finish_.passes.count() : 0;
    finish_.spread_passes = plan.takes_variances ? (n - 1) / spread_directions(n) + 1 : 0;
    finish_.has_outputs = plan.takes_outputs;
    finish_.is_diagonal = plan.separable == n;
    finish_.is_log_count = space.place(plan.is_log_count);
  }

  // A factor is large, and few searches need one at a time.
  template <class AnySpace>
  void take_slots(AnySpace& space, const CardPlan& plan, std::size_t slots) {
    const std::size_t n = store_.layout.n;
    factor_places_ = plan.has_factors ? static_cast<int>(std::min(slots, 16 + slots / 16)) : 0;
    store_.doubles = take_rows<double>(space, slots, store_.layout.doubles());
    store_.integers = take_rows<int>(space, slots, store_.layout.integers());
    store_.factors = take_rows<double>(space, factor_places_, n * n);
    store_.trials = take_rows<double, kLanes>(space, slots, n);
    store_.results = take_rows<double, kLanes>(space, slots, 1 + n);
    slots_ = space.template take<int>(slots);
    readings_ = space.template take<TrialReading>(slots);
    orders_ = space.template take<SlotOrder>(slots);
    headings_ = space.template take<SearchHeading>(slots);
    for (auto& vectors : vectors_)
      vectors = take_rows<float, ProductBody::kLanes>(space, slots, product_width_);
  }

  // To finish one group of fits, beside the model's scratch.
  std::size_t bytes_to_finish() const {
    Measure measure;
    Finish(finish_).take_arrays(measure, kLanes);
    return measure.bytes;
  }
  // The host then takes them, a few at a time.
  void leave_out_hessians() { finish_.hessian_passes = finish_.spread_passes = 0; }

  void start(Space& space, std::span<const int> slots, std::span<const double> starts) {
    const std::size_t width = 3 * static_cast<std::size_t>(store_.layout.n);
    const std::size_t step = starts.size() == width ? 0 : width;
    const std::size_t at_once =
        step == 0 ? slots.size() : space.rows_fitting(width * sizeof(double));
    for (std::size_t first = 0; first < slots.size(); first += at_once) {
      const typename Space::Scope scope(space);
      const std::size_t count = std::min(at_once, slots.size() - first);
      space.upload(slots_, slots.subspan(first, count));
      const double* own = space.place(starts.subspan(first * step, width + (count - 1) * step));
      space.launch(StartBody<kLanes>{{}, store_, slots_, {own, step}}, count);
    }
  }

  void evaluate(Space& space, const ModelRunner<Model>& runner, std::span<const int> slots,
                std::span<TrialReading> readings, Operation operation) {
    space.upload(slots_, slots);
    const RowPlan plan{.rows = static_cast<int>(slots.size()),
                       .slots = slots_,
                       .inputs_by_slot = true,
                       .results_by_slot = true};
    runner.launch(space, operation, plan, store_.trials, store_.results);
    space.launch(ReadingBody<kLanes>{{}, store_, slots_, readings_}, slots.size());
    space.download(readings, readings_);
    space.wait();
  }

  void follow(Space& space, std::span<const SlotOrder> orders, std::span<SearchHeading> headings) {
    space.upload(orders_, orders);
    StepBody<kLanes> step{{}, store_, orders_, headings_, vectors_[0]};
    space.launch(step, orders.size());
    if (store_.usual.has_product) {
      for (const int k : {0, 1}) {
        const ProductBody product{matrices_[k], static_cast<int>(orders.size()), vectors_[k],
                                  vectors_[1 - k]};
        space.launch(product, product.blocks());
      }
      step.is_after_product = true;
      space.launch(step, orders.size());
    }
    space.download(headings, headings_);
    space.wait();
  }

  std::vector<double> state(Space& space, int slot) const {
    const std::size_t n = store_.layout.n;
    std::vector<double> values(3 * n);
    std::size_t done = 0;
    for (const int which : {SearchLayout::kPoint, SearchLayout::kGradient, SearchLayout::kFree})
      space.download(std::span(values).subspan(n * done++, n), store_.vector(slot, which));
    space.wait();
    return values;
  }

  int factor_places() const { return factor_places_; }
  void set_factor(Space& space, int place, std::span<const double> factor) {
    space.upload(store_.factors[place], factor);
  }

  template <class Take>
  void finish(Space& space, const ModelRunner<Model>& runner, std::span<const int> slots,
              const Take& take) {
    // Half of the room is left for the model's scratch.
    const std::size_t at_once = kLanes * space.rows_fitting(2 * bytes_to_finish());
    const std::size_t width = finish_.layout.width();
    const std::size_t in_hand = 1 + kMostValuesInHand / width;
    for (std::size_t first = 0; first < slots.size(); first += at_once) {
      const typename Space::Scope scope(space);
      const std::size_t count = std::min(at_once, slots.size() - first);
      const Rows<double> rows = launch_finish(space, runner, slots.subspan(first, count));
      for (std::size_t done = 0; done < count; done += in_hand) {
        rows_.resize(std::min(in_hand, count - done) * width);
        space.download(std::span(rows_), rows[static_cast<int>(done)]);
        space.wait();
        take(first + done, rows_);
      }
    }
  }

 private:
  static constexpr std::size_t kMostValuesInHand = std::size_t{1} << 18;

  Rows<double> launch_finish(Space& space, const ModelRunner<Model>& runner,
                             std::span<const int> slots) {
    space.upload(slots_, slots);
    Finish body = finish_;
    body.store = store_;
    body.slots = slots_;
    body.take_arrays(space, slots.size());
    const auto stage = [&](typename Finish::Stage which) {
      body.stage = which;
      space.launch(body, groups_of<kLanes>(slots.size()));
    };
    const RowPlan at_points{.rows = body.fits, .slots = slots_, .inputs_by_slot = true};
    stage(Finish::Stage::kAim);
    runner.launch(space, Operation::kObjective, at_points, store_.trials, body.objectives);
    if (body.has_outputs)
      runner.launch(space, Operation::kReport, at_points, store_.trials, body.outputs);
    if (body.hessian_passes > 0) {
      runner.launch(space, Operation::kCurvature, {body.fits, body.hessian_passes, slots_},
                    body.curvature_inputs, body.products);
      stage(Finish::Stage::kFactor);
      runner.launch(space, Operation::kReportSpread, {body.fits, body.spread_passes, slots_},
                    body.spread_inputs, body.spreads);
    }
    stage(Finish::Stage::kGather);
    return body.rows;
  }

  SearchStore<kLanes> store_;
  int factor_places_ = 0;
  std::array<BandView, 2> matrices_;
  std::size_t product_width_ = 0;
  Finish finish_;
  // By row of a launch.
  int* slots_ = nullptr;
  TrialReading* readings_ = nullptr;
  SlotOrder* orders_ = nullptr;
  SearchHeading* headings_ = nullptr;
  std::array<Rows<float, ProductBody::kLanes>, 2> vectors_;
  std::vector<double> rows_;
};

}  // namespace gpufish::cuda
