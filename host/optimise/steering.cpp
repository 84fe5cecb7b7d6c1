#include "host/optimise/steering.hpp"

#include <cmath>
#include <utility>

namespace gpufish {

void Steering::begin() {
  value_ = heading_.max_gradient = kMissing;
  evaluations_ = 0;
  lowest_gradient_ = kInfinity;
  state_ = State::kRunning;
  has_rough_point_ = is_rough_ = options_.rough_beyond < kInfinity;
  is_at_point_ = true;
}

std::optional<SearchOrder> Steering::after(const TrialReading& trial) {
  // A line that takes more trials than this may be lost in rounding.
  constexpr int kMostRoughTrials = 4;
  ++evaluations_;
  if (std::exchange(is_at_point_, false)) {
    if (!std::isfinite(trial.value)) return stop(State::kNotFinite);
    value_ = trial.value;
    return SearchOrder{SearchMove::kBegin};
  }
  const LineSearch::Verdict verdict = line_.tell(trial.value, trial.slope, trial.linear_change);
  if (has_rough_point_ && line_.trials() > kMostRoughTrials) return evaluate_again();
  if (verdict == LineSearch::Verdict::kTryAgain)
    return is_spent() ? stop(State::kOutOfEvaluations)
                      : SearchOrder{SearchMove::kRetry, line_.step()};
  if (verdict == LineSearch::Verdict::kAccept && trial.distance != 0.0) {
    value_ = trial.value;
    has_rough_point_ = is_rough_;
    return SearchOrder{SearchMove::kAccept};
  }
  if (has_rough_point_) return evaluate_again();
  // The remembered steps may be misleading the search, so it forgets them.
  if (heading_.remembered > 0 && max_gradient() > options_.gradient_tolerance) return start_over();
  return stop(State::kStalled);
}

std::optional<SearchOrder> Steering::after(const SearchHeading& heading) {
  heading_ = heading;
  lowest_gradient_ = std::fmin(lowest_gradient_, std::fmax(1.0, max_gradient()));
  if (max_gradient() > options_.runaway * lowest_gradient_) return stop(State::kRanAway);
  const double slope = heading.slope;
  if (!(slope < 0.0 && std::isfinite(slope)) && heading.remembered > 0) return start_over();
  const bool close =
      max_gradient() <= options_.gradient_tolerance && -slope <= options_.distance_tolerance;
  if (close || !(slope < 0.0)) return stop(State::kStalled);
  if (is_spent()) return stop(State::kOutOfEvaluations);
  is_rough_ =
      is_rough_ && -slope > options_.rough_beyond && evaluations_ < options_.most_evaluations / 4;
  line_.start({0.0, value_, slope}, heading.first_step, heading.bend, has_rough_point_);
  return {};
}

SearchOrder Steering::start_over() {
  state_ = State::kRunning;
  return {SearchMove::kStartOver};
}

// The search goes on from its last accepted point, in double precision.
SearchOrder Steering::evaluate_again() {
  is_rough_ = has_rough_point_ = false;
  is_at_point_ = true;
  return {SearchMove::kRetry, 0.0};
}

std::optional<SearchOrder> Steering::stop(State reason) {
  if (has_rough_point_) return evaluate_again();
  state_ = max_gradient() <= options_.gradient_tolerance ? State::kConverged : reason;
  return {};
}

}  // namespace gpufish
