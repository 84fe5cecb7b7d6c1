#include "host/optimise/lbfgs.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "host/optimise/clones.hpp"

namespace gpufish {
namespace {

// A first trial moves no parameter by more than this many of its scales, which keeps a search off
// the plateaus where an exponential has died away.
constexpr double kLongestMove = 2.0;

auto view(std::span<const double> values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

auto edit(std::vector<double>& values) {
  return Eigen::Map<Eigen::VectorXd>(values.data(), std::ssize(values));
}

constexpr double kNever = std::numeric_limits<double>::infinity();

// The bits of numbers that are not negative have their order, with NaN last. Compared as integers,
// their largest and smallest can be found with vectors.
std::int64_t rank_of(double x) { return std::bit_cast<std::int64_t>(std::abs(x)); }
double ranked(std::int64_t rank) { return std::bit_cast<double>(rank); }

GPUFISH_CLONES double largest_size(std::span<const double> x) {
  std::int64_t largest = 0;
  for (const double value : x) largest = std::max(largest, rank_of(value));
  return ranked(largest);
}

}  // namespace

Lbfgs::Lbfgs(const Preconditioner& preconditioner, const LbfgsOptions& options)
    : usual_(&preconditioner),
      preconditioner_(&preconditioner),
      options_(options),
      pairs_(options.memory + 1) {}

GPUFISH_CLONES void Lbfgs::place_trial() {
  const double step = search_.step();
  const std::size_t n = point_.size();
#pragma GCC ivdep
  for (std::size_t i = 0; i < n; ++i) {
    const double along = direction_[i];
    const double lower = lower_[i];
    const double upper = upper_[i];
    const double bound = along > 0.0 ? upper : lower;
    const double inside = std::min(std::max(point_[i] + step * along, lower), upper);
    trial_[i] = step >= to_bound_[i] ? bound : inside;
    moved_[i] = trial_[i] - point_[i];
    velocity_[i] = step <= to_bound_[i] ? along : 0.0;
  }
}

void Lbfgs::start(const Start& start) {
  preconditioner_ = usual_;
  diagonal_ = usual_->diagonal;
  lower_ = start.lower;
  upper_ = start.upper;
  point_ = start.point;
  for (std::size_t i = 0; i < point_.size(); ++i) {
    point_[i] = std::clamp(point_[i], lower_[i], upper_[i]);
  }
  trial_ = point_;
  gradient_.assign(point_.size(), 0.0);
  free_.assign(point_.size(), 1.0);
  for (std::vector<double>* each : {&direction_, &to_bound_, &moved_, &velocity_})
    each->resize(point_.size());
  value_ = max_gradient_ = std::numeric_limits<double>::quiet_NaN();
  evaluations_ = stored_ = 0;
  state_ = State::kRunning;
}

void Lbfgs::adopt(const Preconditioner& preconditioner) {
  preconditioner_ = &preconditioner;
  diagonal_ = preconditioner.diagonal;
  stored_ = 0;
  state_ = State::kRunning;
  begin_iteration();
}

void Lbfgs::tell(double value, std::span<const double> gradient) {
  const bool finite = std::isfinite(value) && std::isfinite(largest_size(gradient));
  if (++evaluations_ == 1) {
    if (!finite) return stop(State::kNotFinite);
    accept(value, gradient);
  } else {
    const auto verdict =
        search_.tell(finite ? value : kNever, dot(gradient, velocity_), dot(gradient_, moved_));
    if (verdict == LineSearch::Verdict::kTryAgain) {
      place_trial();
    } else if (verdict == LineSearch::Verdict::kAccept && trial_ != point_) {
      remember(gradient);
      accept(value, gradient);
    } else if (stored_ > 0 && max_gradient_ > options_.gradient_tolerance) {
      stored_ = 0;  // the memory may be what misleads
      begin_iteration();
    } else {
      stop(State::kStalled);
    }
  }
  if (state_ == State::kRunning && evaluations_ >= options_.most_evaluations) {
    stop(State::kOutOfEvaluations);
  }
}

void Lbfgs::stop(State reason) {
  awaits_product_ = false;
  state_ = max_gradient_ <= options_.gradient_tolerance ? State::kConverged : reason;
}

void Lbfgs::accept(double value, std::span<const double> gradient) {
  point_ = trial_;
  value_ = value;
  gradient_.assign(gradient.begin(), gradient.end());
  hold_bounded();
  begin_iteration();
}

void Lbfgs::remember(std::span<const double> gradient) {
  Pair& pair = pairs_[stored_];
  pair.step = moved_;
  pair.change.resize(point_.size());
  edit(pair.change) = (view(gradient) - view(gradient_)).cwiseProduct(view(free_));
  pair.curvature = dot(pair.step, pair.change);
  if (!(pair.curvature > 0.0)) return;
  if (!diagonal_.empty() && follow_secants(pair)) {
    stored_ = 0;
  } else if (stored_ < options_.memory) {
    ++stored_;
  } else {
    std::rotate(pairs_.begin(), pairs_.begin() + 1, pairs_.end());
  }
}

// True if the diagonal then explains the step, and so needs no help from the memory.
bool Lbfgs::follow_secants(const Pair& pair) {
  constexpr double kLargestChange =
      4.0;  // beyond which rounding or a plateau is the likelier cause
  double unexplained = 0.0;
  for (std::size_t i = 0; i < diagonal_.size(); ++i) {
    const double secant = pair.step[i] / pair.change[i];
    if (secant < kLargestChange * diagonal_[i] && kLargestChange * secant > diagonal_[i]) {
      diagonal_[i] = secant;
    } else {
      unexplained += pair.step[i] * pair.step[i] / diagonal_[i];
    }
  }
  return unexplained < 1e-6 * pair.curvature;
}

// True if a bound holds some parameter that was free.
GPUFISH_CLONES bool Lbfgs::find_free() {
  std::int64_t newly_held = 0;
  std::int64_t steepest = 0;
  const std::size_t n = point_.size();
#pragma GCC ivdep
  for (std::size_t i = 0; i < n; ++i) {
    const double x = point_[i];
    const double slope = gradient_[i];
    const double low = x <= lower_[i] ? slope : -1.0;
    const double high = x >= upper_[i] ? -slope : -1.0;
    const double is_free = std::max(low, high) >= 0.0 ? 0.0 : 1.0;
    newly_held |= rank_of(is_free < free_[i] ? 1.0 : 0.0);
    free_[i] = is_free;
    steepest = std::max(steepest, rank_of(slope * is_free));
  }
  max_gradient_ = ranked(steepest);
  return newly_held != 0;
}

void Lbfgs::hold_bounded() {
  if (!find_free()) return;
  for (int k = 0; k < stored_; ++k) {
    edit(pairs_[k].step).array() *= view(free_).array();
    edit(pairs_[k].change).array() *= view(free_).array();
  }
  int kept = 0;
  for (int k = 0; k < stored_; ++k) {
    pairs_[k].curvature = dot(pairs_[k].step, pairs_[k].change);
    if (pairs_[k].curvature > 0.0) std::swap(pairs_[kept++], pairs_[k]);
  }
  stored_ = kept;
}

// False if that is left to the batch.
bool Lbfgs::precondition(std::vector<double>& vector) {
  const auto n = std::ssize(vector);
  if (!diagonal_.empty()) {
    edit(vector).array() *= view(diagonal_).array();
    return true;
  }
  if (!preconditioner_->hessian_factor.empty()) {
    const Eigen::Map<const Eigen::MatrixXd> factor(preconditioner_->hessian_factor.data(), n, n);
    factor.triangularView<Eigen::Lower>().solveInPlace(edit(vector));
    factor.transpose().triangularView<Eigen::Upper>().solveInPlace(edit(vector));
    return true;
  }
  if (!preconditioner_->inverse_hessian.empty()) return false;
  // Scales give only the shape; the latest step gives the size (Nocedal and Wright 2006, 7.20).
  const auto scale = view(preconditioner_->scale).array();
  double size = 1.0;
  if (stored_ > 0) {
    const Pair& latest = pairs_[stored_ - 1];
    size = latest.curvature / (scale * view(latest.change).array()).square().sum();
  }
  edit(vector).array() *= size * scale.square();
  return true;
}

// Scaled to a largest value of 1, any vector is within single precision's range.
void Lbfgs::write_factor(std::span<float> vector) {
  factor_scale_ = std::max(largest_size(direction_), 1e-300);
  const double inverse = 1.0 / factor_scale_;
  for (std::size_t i = 0; i < direction_.size(); ++i)
    vector[i] = static_cast<float>(direction_[i] * inverse);
  std::ranges::fill(vector.subspan(direction_.size()), 0.0F);
}

void Lbfgs::take_product(std::span<const float> product) {
  for (std::size_t i = 0; i < direction_.size(); ++i) direction_[i] = product[i] * factor_scale_;
  awaits_product_ = false;
  begin_line_search();
}

// The first half of the two-loop recursion, on the free parameters.
void Lbfgs::begin_iteration() {
  edit(direction_) = -view(gradient_).cwiseProduct(view(free_));
  for (int k = stored_ - 1; k >= 0; --k) {
    Pair& pair = pairs_[k];
    pair.weight = dot(pair.step, direction_) / pair.curvature;
    add_multiple(-pair.weight, pair.change, direction_);
  }
  awaits_product_ = !precondition(direction_);
  if (!awaits_product_) begin_line_search();
}

void Lbfgs::finish_direction() {
  for (int k = 0; k < stored_; ++k) {
    const Pair& pair = pairs_[k];
    const double back = dot(pair.change, direction_) / pair.curvature;
    add_multiple(pair.weight - back, pair.step, direction_);
  }
}

// A parameter that cannot move along the direction is left out of it.
GPUFISH_CLONES Lbfgs::Reach Lbfgs::find_bounds() {
  std::int64_t bend = rank_of(kNever);
  std::int64_t longest = 0;
  const std::size_t n = point_.size();
  const double* scale = preconditioner_->scale.data();
#pragma GCC ivdep
  for (std::size_t i = 0; i < n; ++i) {
    const double along = direction_[i];
    const double lower = lower_[i];
    const double upper = upper_[i];
    const double step = ((along > 0.0 ? upper : lower) - point_[i]) / along;
    const bool stays = (free_[i] == 0.0) | (along == 0.0) | (step <= 0.0);
    direction_[i] = stays ? 0.0 : along;
    to_bound_[i] = stays ? kNever : step;
    bend = std::min(bend, rank_of(to_bound_[i]));
    longest = std::max(longest, rank_of(direction_[i] / scale[i]));
  }
  return {std::min(1.0, kLongestMove / ranked(longest)), ranked(bend)};
}

void Lbfgs::begin_line_search() {
  finish_direction();
  const Reach reach = find_bounds();
  const double slope = dot(gradient_, direction_);
  if (!(slope < 0.0 && std::isfinite(slope)) && stored_ > 0) {
    stored_ = 0;
    return begin_iteration();
  }
  const bool close =
      max_gradient_ <= options_.gradient_tolerance && -slope <= options_.distance_tolerance;
  if (close || !(slope < 0.0)) return stop(State::kStalled);
  search_.start({0.0, value_, slope}, reach.first_step, reach.bend);
  place_trial();
}

}  // namespace gpufish
