// The decisions of one L-BFGS search: which step to try, which to accept, and when to stop. It sees
// no vector, so it steers a search on a card (kernels/search.hpp) as it does one on the host.
#pragma once

#include <optional>

#include "host/optimise/line_search.hpp"
#include "kernels/search.hpp"

namespace gpufish {

struct LbfgsOptions {
  // Converged means that no free gradient exceeds this, which is also ADMB's rule.
  double gradient_tolerance = 1e-4;
  // The search goes on until the squared distance to the optimum, in standard errors, seems to be
  // below this too, since a gradient alone says little about a weakly determined parameter.
  double distance_tolerance = 1e-11;
  int most_evaluations = 2000;
  int memory = 20;
  // A search gives up once its gradient is this many times its lowest so far, or 1 if that is more.
  double runaway = kInfinity;
  // While the squared distance seems to be above this, trials may be in single precision. Only
  // double precision ever ends a search.
  double rough_beyond = kInfinity;
};

// For a search that may end a few thousandths of a standard error from its optimum.
inline LbfgsOptions rough(LbfgsOptions options) {
  options.gradient_tolerance = 1.0;
  options.distance_tolerance = 1e-5;
  return options;
}

class Steering {
 public:
  enum class State {
    kIdle,
    kRunning,
    kConverged,
    kStalled,
    kOutOfEvaluations,
    kNotFinite,
    kRanAway
  };

  explicit Steering(const LbfgsOptions& options) : options_(options) {}

  State state() const { return state_; }
  int evaluations() const { return evaluations_; }
  // Both at the last accepted point. The gradient leaves out parameters that a bound holds.
  double value() const { return value_; }
  double max_gradient() const { return heading_.max_gradient; }

  // Whether the next trial may be evaluated in single precision.
  bool is_rough() const { return is_rough_; }

  void begin();
  // Each gives the next order. There is none if the search has ended, or its next trial is placed.
  // Every order but kRetry is answered by a heading.
  std::optional<SearchOrder> after(const TrialReading& trial);
  std::optional<SearchOrder> after(const SearchHeading& heading);
  // Goes on from the last accepted point, even after a stall.
  SearchOrder start_over();

 private:
  std::optional<SearchOrder> stop(State reason);
  SearchOrder evaluate_again();
  bool is_spent() const { return evaluations_ >= options_.most_evaluations; }

  LbfgsOptions options_;
  LineSearch line_;
  State state_ = State::kIdle;
  int evaluations_ = 0;
  bool is_rough_ = false;
  bool has_rough_point_ = false;  // of the last accepted one
  bool is_at_point_ = true;       // rather than along a line from it
  double value_ = 0.0;
  double lowest_gradient_ = kInfinity;
  SearchHeading heading_{};
};

}  // namespace gpufish
