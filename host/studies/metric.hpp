// The shape that Markov chains take the posterior to have, and how they learn it.
#pragma once

#include <Eigen/Core>

#include <optional>

#include "host/studies/coordinates.hpp"
#include "kernels/dense.hpp"

namespace gpufish {

struct Metric {
  Metric(Eigen::MatrixXd lower_root, double its_width);

  Eigen::MatrixXd root;        // lower triangular
  Eigen::MatrixXd covariance;  // root root'
  SquaredRoot factors;         // the same, for a batch
  double width;                // the posterior's largest sd, in the units of this shape
};

// From the curvature of the base fit.
Metric metric_at_mode(const Problem& problem, const Fit& base, const Coordinates& coordinates);

// A posterior that is not normal is wider than its curvature says. Steps that suit its width are
// too long for its curvature, and those that suit its curvature cross it slowly. The shape that is
// nearest in Fisher's divergence lies between: the geometric mean of the draws' covariance and the
// inverse of their gradients'. For a normal posterior it is exact, however few the draws.
class MetricLearner {
 public:
  explicit MetricLearner(Eigen::VectorXd centre);

  // A column for each chain.
  void add(const Eigen::MatrixXd& points, const Eigen::MatrixXd& gradients);
  // Nothing if the draws are too few to improve on `before`.
  std::optional<Metric> metric(const Metric& before, const Coordinates& coordinates) const;

 private:
  Eigen::VectorXd centre_;
  double count_ = 0.0;
  Eigen::VectorXd sum_;
  Eigen::MatrixXd squares_;  // this and the next in the lower triangle
  Eigen::MatrixXd gradient_squares_;
};

}  // namespace gpufish
