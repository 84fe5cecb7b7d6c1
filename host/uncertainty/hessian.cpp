#include "host/uncertainty/hessian.hpp"

#include <Eigen/Cholesky>

#include <algorithm>

namespace gpufish {
namespace {

// A log count with less curvature has a standard error above 30: it is on an asymptote.
constexpr double kFlatCurvature = 1e-3;
// A parameter is not identified if the others leave less than this share of its curvature.
constexpr double kSmallestPivot = 1e-10;

// False if a log count sits on the plateau near no fish although more fish would fit better.
bool mark_run_offs(const Problem& problem, std::span<const double> hessian, Fit& fit) {
  const std::size_t n = problem.parameters.size();
  for (std::size_t i = 0; i < n; ++i) {
    const double curvature = hessian[i * n + i];
    if (!problem.parameters[i].log_count || !(std::abs(curvature) < kFlatCurvature)) continue;
    const bool few = fit.parameters[i] < 0.0;
    if (few && curvature < -1e-6 * std::exp(fit.parameters[i])) return false;
    fit.standing[i] = few ? Standing::kNoFish : Standing::kUndetermined;
  }
  return true;
}

bool set_covariance_root(std::span<const double> hessian, Fit& fit) {
  const auto n = std::ssize(fit.parameters);
  Eigen::MatrixXd free = Eigen::Map<const Eigen::MatrixXd>(hessian.data(), n, n);
  Eigen::MatrixXd root = Eigen::MatrixXd::Identity(n, n);
  for (Eigen::Index i = 0; i < n; ++i) {
    if (fit.standing[i] == Standing::kFree) continue;
    free.row(i).setZero();
    free.col(i).setZero();
    free(i, i) = 1.0;
    root(i, i) = 0.0;
  }
  const Eigen::ArrayXd curvature = free.diagonal();
  if (!free.allFinite()) return false;
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factor(free);
  if (factor.info() != Eigen::Success ||
      (free.diagonal().array().square() < kSmallestPivot * curvature).any()) {
    return false;
  }
  factor.matrixU().solveInPlace(root);
  fit.covariance_root.assign(root.data(), root.data() + root.size());
  return true;
}

}  // namespace

std::vector<double> hessians(Batch& batch, const Problem& problem, std::span<const int> slots,
                             std::span<const Fit> fits) {
  const std::size_t n = problem.parameters.size();
  const std::size_t count = fits.size();
  // Pass 0 moves all the separable parameters at once; each other parameter has its own pass.
  const std::size_t shared = std::max(problem.separable, 1);
  const std::size_t passes = 1 + n - shared;
  const auto pass_of = [&](std::size_t i) { return i < shared ? 0 : 1 + i - shared; };

  std::vector<int> rows;
  std::vector<double> inputs;
  for (std::size_t pass = 0; pass < passes; ++pass) {
    rows.insert(rows.end(), slots.begin(), slots.end());
    for (const Fit& fit : fits) {
      inputs.insert(inputs.end(), fit.parameters.begin(), fit.parameters.end());
      for (std::size_t i = 0; i < n; ++i) inputs.push_back(pass_of(i) == pass ? 1.0 : 0.0);
    }
  }
  std::vector<double> products(rows.size() * n);
  batch.run(Operation::kCurvature, rows, inputs, products);

  std::vector<double> result(count * n * n);
  for (std::size_t f = 0; f < count; ++f) {
    double* hessian = &result[f * n * n];
    for (std::size_t j = 0; j < n; ++j) {
      const double* column = &products[(pass_of(j) * count + f) * n];
      for (std::size_t i = j < shared ? j : 0; i <= j; ++i) {
        hessian[i * n + j] = hessian[j * n + i] = column[i];
      }
    }
  }
  return result;
}

void judge_curvature(const Problem& problem, std::span<const double> hessian, Fit& fit) {
  const bool minimum = mark_run_offs(problem, hessian, fit) && set_covariance_root(hessian, fit);
  if (fit.status != Status::kConverged) return;
  const auto ran_off = [](Standing standing) {
    return standing == Standing::kNoFish || standing == Standing::kUndetermined;
  };
  if (!minimum) {
    fit.status = Status::kHessianNotPositive;
  } else if (std::ranges::any_of(fit.standing, ran_off)) {
    fit.status = Status::kBoundary;
  }
}

}  // namespace gpufish
