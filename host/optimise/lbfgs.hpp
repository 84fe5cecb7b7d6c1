// L-BFGS with bounds, turned inside out: it names a point and is told the objective there. Many
// searches can so move in step and share one batched evaluation a round.
//
// Parameters that a bound holds are left out of the direction, and steps follow the path that the
// bounds bend (two-metric projection, Bertsekas 1982).
#pragma once

#include <span>
#include <vector>

#include "host/optimise/line_search.hpp"
#include "host/optimise/vectors.hpp"
#include "kernels/dense.hpp"

namespace gpufish {

struct Start {
  std::vector<double> point;
  std::vector<double> lower;
  std::vector<double> upper;
};

// What is known about the objective before the search.
struct Preconditioner {
  std::vector<double> scale;  // a large but sensible change in each parameter
  // Of a similar problem: one of these, or none.
  SquaredRoot inverse_hessian;
  std::vector<double> hessian_factor;  // Cholesky's, by columns in the lower triangle
  // Inverse curvatures, where no two parameters interact. Each then follows its own secant.
  std::vector<double> diagonal;
};

struct LbfgsOptions {
  // Converged means that no free gradient exceeds this, which is also ADMB's rule.
  double gradient_tolerance = 1e-4;
  // The search goes on until the squared distance to the optimum, in standard errors, seems to be
  // below this too, since a gradient alone says little about a weakly determined parameter.
  double distance_tolerance = 1e-11;
  int most_evaluations = 2000;
  int memory = 20;
};

// For a search that may end a few thousandths of a standard error from its optimum.
inline LbfgsOptions rough(LbfgsOptions options) {
  options.gradient_tolerance = 1.0;
  options.distance_tolerance = 1e-5;
  return options;
}

class Lbfgs {
 public:
  enum class State { kIdle, kRunning, kConverged, kStalled, kOutOfEvaluations, kNotFinite };

  // `preconditioner` must outlive this.
  Lbfgs(const Preconditioner& preconditioner, const LbfgsOptions& options);

  void start(const Start& start);
  std::span<const double> trial() const { return trial_; }
  void tell(double value, std::span<const double> gradient);
  // Goes on from the last accepted point, even after a stall, with another preconditioner.
  void adopt(const Preconditioner& preconditioner);

  // After `tell`, a search may wait for the preconditioner's inverse_hessian times a vector, so
  // that one product can serve a batch. It has no trial until it is given that. Both are of the
  // matrix's width.
  bool awaits_product() const { return awaits_product_; }
  void write_factor(std::span<float> vector);
  void take_product(std::span<const float> product);

  State state() const { return state_; }
  int evaluations() const { return evaluations_; }
  // The last accepted point.
  const std::vector<double>& point() const { return point_; }
  const std::vector<double>& gradient() const { return gradient_; }
  double value() const { return value_; }
  // Leaves out parameters that a bound holds.
  double max_gradient() const { return max_gradient_; }
  bool held(std::size_t i) const { return free_[i] == 0.0; }

 private:
  struct Pair {
    std::vector<double> step;
    std::vector<double> change;  // in the gradient
    double curvature = 0.0;      // step . change
    double weight = 0.0;
  };

  struct Reach {
    double first_step;
    double bend;  // the step at which the first parameter meets a bound
  };

  void accept(double value, std::span<const double> gradient);
  void remember(std::span<const double> gradient);
  bool follow_secants(const Pair& pair);
  bool find_free();
  void hold_bounded();
  Reach find_bounds();
  bool precondition(std::vector<double>& vector);
  void begin_iteration();
  void finish_direction();
  void begin_line_search();
  void place_trial();
  void stop(State reason);

  const Preconditioner* usual_;
  const Preconditioner* preconditioner_;
  LbfgsOptions options_;
  LineSearch search_;
  State state_ = State::kIdle;
  int evaluations_ = 0;
  double value_ = 0.0;
  double max_gradient_ = 0.0;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<double> point_;
  std::vector<double> gradient_;
  std::vector<double> direction_;
  std::vector<double> to_bound_;  // the step along the direction at which each meets its bound
  std::vector<double> trial_;
  std::vector<double> moved_;     // from the point to the trial
  std::vector<double> velocity_;  // the direction, but 0 where the trial has met a bound
  std::vector<double> diagonal_;
  bool awaits_product_ = false;
  double factor_scale_ = 0.0;
  std::vector<double> free_;  // 0 where a bound holds the parameter, and otherwise 1
  std::vector<Pair> pairs_;   // oldest first; those past `stored_` are spare memory
  int stored_ = 0;
};

}  // namespace gpufish
