#include "host/studies/metric.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <algorithm>

namespace gpufish {
namespace {

// The lower triangular L with L L' = A' A. It does not square the condition number.
Eigen::MatrixXd root_of_rows(const Eigen::MatrixXd& rows) {
  const Eigen::HouseholderQR<Eigen::MatrixXd> factors(rows);
  return factors.matrixQR().topRows(rows.cols()).triangularView<Eigen::Upper>().transpose();
}

// One standard deviation along the k-th direction of the base fit.
std::vector<double> direction_at_mode(const Problem& problem, const Fit& base, std::size_t k) {
  const std::size_t n = base.parameters.size();
  if (base.states[k] == ParameterState::kFree && !base.covariance_root.empty()) {
    const auto row = std::span(base.covariance_root).subspan(k * n, n);
    return {row.begin(), row.end()};
  }
  // Against a bound the posterior falls away at the rate of the gradient.
  const double scale = problem.parameters[k].scale;
  const double width =
      base.states[k] == ParameterState::kOnBound ? 1.0 / std::abs(base.gradient[k]) : 0.1 * scale;
  std::vector<double> direction(n);
  direction[k] = std::min(width, 5.0 * scale);
  return direction;
}

}  // namespace

Metric::Metric(Eigen::MatrixXd lower_root, double its_width)
    : root(std::move(lower_root)),
      covariance(root.triangularView<Eigen::Lower>() * root.transpose()),
      factors({root.data(), static_cast<std::size_t>(root.size())}, root.rows()),
      width(its_width) {}

Metric metric_at_mode(const Problem& problem, const Fit& base, const Coordinates& coordinates) {
  Eigen::MatrixXd rows(coordinates.size(), coordinates.size());
  Eigen::Index row = 0;
  for (std::size_t k = 0; k < base.parameters.size(); ++k) {
    if (!has_run_off(base.states[k]))
      rows.row(row++) = coordinates.change_at_mode(direction_at_mode(problem, base, k));
  }
  return {root_of_rows(rows), 1.0};
}

MetricLearner::MetricLearner(Eigen::VectorXd centre)
    : centre_(std::move(centre)),
      sum_(Eigen::VectorXd::Zero(centre_.size())),
      squares_(Eigen::MatrixXd::Zero(centre_.size(), centre_.size())),
      gradient_squares_(squares_) {}

void MetricLearner::add(const Eigen::MatrixXd& points, const Eigen::MatrixXd& gradients) {
  const Eigen::MatrixXd moves = points.colwise() - centre_;
  count_ += static_cast<double>(points.cols());
  sum_ += moves.rowwise().sum();
  squares_.selfadjointView<Eigen::Lower>().rankUpdate(moves);
  gradient_squares_.selfadjointView<Eigen::Lower>().rankUpdate(gradients);
}

std::optional<Metric> MetricLearner::metric(const Metric& before,
                                            const Coordinates& coordinates) const {
  constexpr double kWeightBefore = 30.0;  // in draws
  const Eigen::Index n = centre_.size();
  if (count_ < std::max(kWeightBefore, static_cast<double>(n))) return {};
  const double total = count_ + kWeightBefore;
  const Eigen::MatrixXd prior = Eigen::MatrixXd::Identity(n, n) * (kWeightBefore / total);
  const auto root = before.root.triangularView<Eigen::Lower>();

  // Both are put in the units of the shape before.
  Eigen::MatrixXd spread = squares_.selfadjointView<Eigen::Lower>();
  spread = root.solve((spread - sum_ * sum_.transpose() / count_) / total).transpose().eval();
  spread = root.solve(spread) + prior;
  // Walls hold a parameter too, but have no gradient. They count as a uniform distribution would.
  Eigen::MatrixXd curvature = gradient_squares_.selfadjointView<Eigen::Lower>();
  curvature.diagonal().array() +=
      12.0 * count_ / (coordinates.upper() - coordinates.lower()).array().square();
  curvature = before.root.transpose() * (curvature * root) / total + prior;

  const Eigen::LLT<Eigen::MatrixXd> factor(curvature);
  if (factor.info() != Eigen::Success) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> both(factor.matrixU() *
                                                            (spread * factor.matrixL()));
  const Eigen::VectorXd widths = both.eigenvalues().array().sqrt().sqrt();
  if (both.info() != Eigen::Success || !widths.allFinite()) return {};
  const Eigen::MatrixXd directions =
      root * factor.matrixU().solve(both.eigenvectors() * widths.asDiagonal());
  return Metric(root_of_rows(directions.transpose()), widths.maxCoeff());
}

}  // namespace gpufish
