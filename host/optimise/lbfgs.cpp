#include "host/optimise/lbfgs.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <limits>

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

}  // namespace

Lbfgs::Lbfgs(const Preconditioner& preconditioner, const LbfgsOptions& options)
    : usual_(&preconditioner),
      preconditioner_(&preconditioner),
      options_(options),
      pairs_(options.memory + 1) {}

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
  held_.assign(point_.size(), 0);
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
  const bool finite = std::isfinite(value) && view(gradient).allFinite();
  if (++evaluations_ == 1) {
    if (!finite) return stop(State::kNotFinite);
    accept(value, gradient);
  } else {
    double slope = 0.0;
    double linear_change = 0.0;
    for (std::size_t i = 0; i < point_.size(); ++i) {
      if (search_.step() <= to_bound_[i]) slope += gradient[i] * direction_[i];
      linear_change += gradient_[i] * (trial_[i] - point_[i]);
    }
    const auto verdict = search_.tell(finite ? value : std::numeric_limits<double>::infinity(),
                                      slope, linear_change);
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
  pair.step.resize(point_.size());
  pair.change.resize(point_.size());
  for (std::size_t i = 0; i < point_.size(); ++i) {
    pair.step[i] = trial_[i] - point_[i];
    pair.change[i] = held(i) ? 0.0 : gradient[i] - gradient_[i];
  }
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

void Lbfgs::hold_bounded() {
  bool newly_held = false;
  max_gradient_ = 0.0;
  for (std::size_t i = 0; i < point_.size(); ++i) {
    const bool holds = (point_[i] <= lower_[i] && gradient_[i] >= 0.0) ||
                       (point_[i] >= upper_[i] && gradient_[i] <= 0.0);
    if (holds && !held(i)) {
      newly_held = true;
      for (int k = 0; k < stored_; ++k) pairs_[k].step[i] = pairs_[k].change[i] = 0.0;
    }
    held_[i] = static_cast<char>(holds);
    if (!holds) max_gradient_ = std::max(max_gradient_, std::abs(gradient_[i]));
  }
  if (!newly_held) return;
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
  factor_scale_ = std::max(view(direction_).cwiseAbs().maxCoeff(), 1e-300);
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
  direction_.resize(point_.size());
  for (std::size_t i = 0; i < point_.size(); ++i) direction_[i] = held(i) ? 0.0 : -gradient_[i];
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
  to_bound_.resize(point_.size());
  for (std::size_t i = 0; i < point_.size(); ++i) {
    to_bound_[i] = ((direction_[i] > 0.0 ? upper_[i] : lower_[i]) - point_[i]) / direction_[i];
    if (!held(i) && direction_[i] != 0.0 && !(to_bound_[i] <= 0.0)) continue;
    direction_[i] = 0.0;
    to_bound_[i] = std::numeric_limits<double>::infinity();
  }
}

void Lbfgs::begin_line_search() {
  finish_direction();
  const double slope = dot(gradient_, direction_);
  if (!(slope < 0.0 && std::isfinite(slope)) && stored_ > 0) {
    stored_ = 0;
    return begin_iteration();
  }
  const bool close =
      max_gradient_ <= options_.gradient_tolerance && -slope <= options_.distance_tolerance;
  if (close || !(slope < 0.0)) return stop(State::kStalled);

  double first_step = 1.0;
  double bend = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < point_.size(); ++i) {
    const double longest = kLongestMove * preconditioner_->scale[i];
    if (first_step * std::abs(direction_[i]) > longest)
      first_step = longest / std::abs(direction_[i]);
    bend = std::min(bend, to_bound_[i]);
  }
  search_.start({0.0, value_, slope}, first_step, bend);
  place_trial();
}

void Lbfgs::place_trial() {
  for (std::size_t i = 0; i < point_.size(); ++i) {
    const double bound = direction_[i] > 0.0 ? upper_[i] : lower_[i];
    trial_[i] = search_.step() >= to_bound_[i]
                    ? bound
                    : std::clamp(point_[i] + search_.step() * direction_[i], lower_[i], upper_[i]);
  }
}

}  // namespace gpufish
