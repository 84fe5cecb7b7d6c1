// A search for a step that meets the strong Wolfe conditions, one trial at a time.
//
// Near an optimum the gain from a step is below the rounding error of the objective. The search
// then relies on slopes alone: the approximate Wolfe conditions of Hager and Zhang (2005).
#pragma once

#include <optional>

namespace gpufish {

class LineSearch {
 public:
  struct Point {
    double step;
    double value;
    double slope;
  };
  enum class Verdict { kAccept, kTryAgain, kFail };

  // `origin` has step 0 and a negative slope. At step `bend` the path first meets a bound.
  // Rough values are from single precision.
  void start(const Point& origin, double first_step, double bend, bool is_rough = false);

  double step() const { return step_; }
  int trials() const { return trials_; }

  // Reports on step(). `linear_change` is what the origin's gradient predicts for the actual move.
  Verdict tell(double value, double slope, double linear_change);

 private:
  bool decreases(const Point& trial, double linear_change) const;
  double interpolate(const Point& high) const;

  Point origin_{};
  Point low_{};                // the furthest good point that still slopes down
  std::optional<Point> high_;  // a point beyond the minimum
  double bend_ = 0.0;
  double noise_ = 0.0;
  double step_ = 0.0;
  int trials_ = 0;
};

}  // namespace gpufish
