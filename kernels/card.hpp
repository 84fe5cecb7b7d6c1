// What a card does beyond a Batch. A job's searches, Hessians and simulated tables stay in its
// memory, and the host exchanges only a few numbers for each fit and round.
#pragma once

#include <functional>

#include "kernels/batch.hpp"
#include "kernels/search.hpp"
#include "kernels/simulator.hpp"

namespace gpufish {

// All that a batch must know of its fits, in order to take its memory before they begin.
struct CardPlan {
  int memory = 0;  // as in SearchLayout
  // As in PreconditionerView.
  std::vector<double> scale;
  std::vector<double> diagonal;
  const SquaredRoot* inverse_hessian = nullptr;
  bool has_factors = false;  // whether searches may take Hessians of their own

  bool takes_outputs = false;
  bool takes_hessians = false;
  bool takes_variances = false;
  int separable = 0;              // as in a Problem
  std::vector<int> is_log_count;  // by parameter
  bool simulates = false;
};

struct SlotOrder {
  static constexpr int kUsual = -1;   // the plan's preconditioner
  static constexpr int kScales = -2;  // its scales alone

  SearchOrder order;
  int slot = 0;
  int factor = kUsual;  // or else the place of the search's own Hessian factor
};

// Where each part of a finished fit lies in its row. What the plan does not take is NaN.
struct FitRow {
  int n = 0;
  int outputs = 0;

  GPUFISH_HD static int objective() { return 0; }
  GPUFISH_HD static int point() { return 1; }
  GPUFISH_HD int gradient() const { return point() + n; }
  GPUFISH_HD int free() const { return gradient() + n; }
  GPUFISH_HD int curvatures() const { return free() + n; }  // the Hessian's diagonal
  GPUFISH_HD int values() const { return curvatures() + n; }
  // The parameters', which are all finite if the Hessian is positive definite, and the outputs'.
  GPUFISH_HD int variances() const { return values() + outputs; }
  GPUFISH_HD int width() const { return variances() + n + outputs; }
};

// A back end gives one of these for a request that has a plan, if it can.
class CardBatch : public Batch {
 public:
  // Any tables that it makes stay on the card until `take_data` has put them in their slots.
  virtual std::vector<Harvest> simulate(std::span<const Population> populations,
                                        bool keeps_events) = 0;
  virtual void take_data(int slot, DeviceRow data) = 0;

  // A start is a point, then the lower bounds, then the upper. There is one, or one for each slot.
  virtual void start_searches(std::span<const int> slots, std::span<const double> starts) = 0;
  // Evaluates each search's trial, by kSearch or kRoughSearch.
  virtual void evaluate(std::span<const int> slots, std::span<TrialReading> readings,
                        Operation operation) = 0;
  virtual void follow(std::span<const SlotOrder> orders, std::span<SearchHeading> headings) = 0;
  // The point, the gradient and what is free, one after another.
  virtual std::vector<double> search_state(int slot) = 0;
  virtual int factor_places() const = 0;
  virtual void set_factor(int place, std::span<const double> factor) = 0;

  // Calls take(first, rows) with the rows of the fits from slots[first] on, until it has had all.
  // `take` must not use the batch.
  virtual void finish(std::span<const int> slots,
                      const std::function<void(std::size_t, std::span<const double>)>& take) = 0;
};

}  // namespace gpufish
