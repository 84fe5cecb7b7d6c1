#include "models/lsmr/interpolation.hpp"

#include <Eigen/Cholesky>

#include <algorithm>

namespace gpufish::lsmr {

std::vector<double> linear_weights(int classes, int nodes, double stretch) {
  std::vector<double> weights(std::size_t{1} * classes * nodes);
  for (int j = 0; j < classes; ++j) {
    const double place = stretch * j * (nodes - 1) / (classes - 1);
    const int left = std::min(static_cast<int>(place), nodes - 2);
    weights[j * nodes + left] = left + 1 - place;
    weights[j * nodes + left + 1] = place - left;
  }
  return weights;
}

std::vector<double> spline_weights(int classes, int nodes) {
  // Each gap between nodes adds to the equations for the second derivatives at its two ends.
  Eigen::MatrixXd gaps = Eigen::MatrixXd::Zero(nodes, nodes);
  Eigen::MatrixXd bends = gaps;
  for (int n = 0; n + 1 < nodes; ++n) {
    gaps.block<2, 2>(n, n) += Eigen::Matrix2d{{2.0, 1.0}, {1.0, 2.0}};
    bends.block<2, 2>(n, n) += Eigen::Matrix2d{{-1.0, 1.0}, {1.0, -1.0}};
  }
  bends = gaps.llt().solve(bends).eval();  // a sixth of each second derivative, by node value

  const std::vector<double> linear = linear_weights(classes, nodes);
  std::vector<double> weights = linear;
  for (int i = 0; i < classes * nodes; ++i) {
    const double cubic = linear[i] * (linear[i] * linear[i] - 1.0);
    for (int n = 0; n < nodes; ++n) weights[i - i % nodes + n] += cubic * bends(i % nodes, n);
  }
  return weights;
}

}  // namespace gpufish::lsmr
