#include "host/optimise/line_search.hpp"

#include <algorithm>
#include <cmath>

namespace gpufish {
namespace {

constexpr double kSufficientDecrease = 1e-4;
constexpr double kCurvature = 0.9;
constexpr double kRelativeNoise = 1e-11;  // a long sum of logarithms is good to about this
constexpr double kRoughNoise = 1e-6;
constexpr double kLargeTerms = 1e4;  // such as may cancel in an objective
constexpr int kMostTrials = 30;

}  // namespace

void LineSearch::start(const Point& origin, double first_step, double bend, bool is_rough) {
  origin_ = low_ = origin;
  high_.reset();
  bend_ = bend;
  noise_ = is_rough ? kRoughNoise * (kLargeTerms + std::abs(origin.value))
                    : kRelativeNoise * (1.0 + std::abs(origin.value));
  step_ = first_step;
  trials_ = 0;
}

bool LineSearch::decreases(const Point& trial, double linear_change) const {
  if (!std::isfinite(trial.value) || !std::isfinite(trial.slope)) return false;
  if (linear_change < 0.0 && trial.value < origin_.value + kSufficientDecrease * linear_change) {
    return true;
  }
  return std::abs(trial.value - origin_.value) <= noise_ &&
         trial.slope <= (2.0 * kSufficientDecrease - 1.0) * origin_.slope;
}

LineSearch::Verdict LineSearch::tell(double value, double slope, double linear_change) {
  const Point trial{step_, value, slope};
  const bool good = decreases(trial, linear_change);
  // Past a bend the slope jumps, so a decrease is all that can be asked.
  const bool flat_enough = std::abs(slope) <= -kCurvature * origin_.slope || step_ >= bend_;
  if (good && (flat_enough || trials_ >= kMostTrials)) return Verdict::kAccept;
  if (trials_ >= kMostTrials) return Verdict::kFail;

  if (good && slope < 0.0 && value <= low_.value + noise_) {
    low_ = trial;
  } else {
    high_ = trial;
  }
  if (++trials_ == kMostTrials) {
    step_ = low_.step;  // settle for it
    return low_.value < origin_.value ? Verdict::kTryAgain : Verdict::kFail;
  }
  step_ = high_ ? interpolate(*high_) : 4.0 * step_;
  // Stop at the bound on the way back, or a parameter could creep towards it for ever.
  if (trial.step > bend_ && step_ < bend_) step_ = bend_;
  return Verdict::kTryAgain;
}

double LineSearch::interpolate(const Point& high) const {
  const double width = high.step - low_.step;
  double share = 0.25;
  if (std::isfinite(high.value) && std::isfinite(high.slope)) {
    if (std::abs(high.value - low_.value) <= noise_) {
      share = low_.slope / (low_.slope - high.slope);
    } else {
      // The minimum of the cubic through both points (Nocedal and Wright 2006, equation 3.59).
      const double d1 = low_.slope + high.slope - 3.0 * (high.value - low_.value) / width;
      const double d2 = std::sqrt(d1 * d1 - low_.slope * high.slope);
      share = 1.0 - (high.slope + d2 - d1) / (high.slope - low_.slope + 2.0 * d2);
    }
  }
  return low_.step + width * (std::isfinite(share) ? std::clamp(share, 0.05, 0.9) : 0.5);
}

}  // namespace gpufish
