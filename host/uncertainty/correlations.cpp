#include "host/uncertainty/correlations.hpp"

#include <Eigen/Cholesky>

namespace gpufish {

// The kernels give only squared slopes, so signed ones come from central differences.
std::vector<double> quantity_correlations(const Problem& problem, const Fit& fit,
                                          const Machine& machine) {
  constexpr double kStep = 1e-4;  // in standard errors
  const auto n = std::ssize(fit.parameters);
  const auto width = std::ssize(problem.outputs);
  const Eigen::Map<const Eigen::MatrixXd> root(fit.covariance_root.data(), n, n);
  const Eigen::Map<const Eigen::VectorXd> optimum(fit.parameters.data(), n);
  Eigen::MatrixXd points(n, 2 * n);
  points << (kStep * root).colwise() + optimum, (-kStep * root).colwise() + optimum;
  Eigen::MatrixXd outputs(width, 2 * n);
  const auto batch = problem.kernels->make_batch({machine.host_backend(), 1}, {});
  batch->set_data(0, problem.data);
  batch->run(Operation::kReport, std::vector(2 * n, 0),
             {points.data(), static_cast<std::size_t>(points.size())},
             {outputs.data(), static_cast<std::size_t>(outputs.size())});

  Eigen::MatrixXd slopes(n + width, n);
  slopes << root, outputs.leftCols(n) - outputs.rightCols(n);
  for (Eigen::Index q = 0; q < slopes.rows(); ++q)
    slopes.row(q) *= fit.variances[q] > 0.0 ? 1.0 / slopes.row(q).norm() : kMissing;
  const Eigen::MatrixXd correlations = slopes * slopes.transpose();
  return {correlations.data(), correlations.data() + correlations.size()};
}

double hessian_log_determinant(const Fit& fit) {
  const auto n = std::ssize(fit.parameters);
  std::vector<double> cells = covariance_of(fit);
  Eigen::Map<Eigen::MatrixXd> covariance(cells.data(), n, n);
  for (Eigen::Index i = 0; i < n; ++i) {
    if (fit.states[i] != ParameterState::kFree) covariance(i, i) = 1.0;
  }
  return -2.0 * covariance.llt().matrixLLT().diagonal().array().log().sum();
}

}  // namespace gpufish
