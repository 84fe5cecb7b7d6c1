#include "host/engine/hessian.hpp"

#include <Eigen/Cholesky>

#include <algorithm>

namespace gpufish {
namespace {

// A log count with less curvature has a standard error above 30: it is on an asymptote.
constexpr double kFlatCurvature = 1e-3;

// False if a log count sits on the plateau near no fish although more fish would fit better.
bool mark_run_offs(const Problem& problem, std::span<const double> hessian, Fit& fit) {
  const std::size_t n = problem.parameters.size();
  for (std::size_t i = 0; i < n; ++i) {
    const double curvature = hessian[i * n + i];
    if (!problem.parameters[i].log_count || !(std::abs(curvature) < kFlatCurvature)) continue;
    const bool few = fit.parameters[i] < 0.0;
    if (few && curvature < -1e-6 * std::exp(fit.parameters[i])) return false;
    fit.states[i] = few ? ParameterState::kNoFish : ParameterState::kUndetermined;
  }
  return true;
}

// For parameters that are all separable.
bool set_diagonal_root(std::span<const double> hessian, Fit& fit) {
  const std::size_t n = fit.parameters.size();
  std::vector<double> root(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    if (fit.states[i] != ParameterState::kFree) continue;
    const double curvature = hessian[i * n + i];
    if (!(curvature > 0.0 && curvature < kInfinity)) return false;
    root[i * n + i] = 1.0 / std::sqrt(curvature);
  }
  fit.covariance_root = std::move(root);
  return true;
}

// Each parameter that is not free gets the row and the column of the identity.
void set_aside(const Fit& fit, std::span<double> matrix) {
  const std::size_t n = fit.parameters.size();
  for (std::size_t i = 0; i < n; ++i) {
    if (fit.states[i] == ParameterState::kFree) continue;
    for (std::size_t j = 0; j < n; ++j) matrix[i * n + j] = matrix[j * n + i] = i == j ? 1.0 : 0.0;
  }
}

// As invert_factor.
void invert_on_host(Eigen::Index n, std::span<double> values) {
  Eigen::Map<Eigen::MatrixXd> matrix(values.data(), n, n);
  const Eigen::LLT<Eigen::MatrixXd> factor(matrix);
  if (factor.info() != Eigen::Success || !(factor.matrixLLT().diagonal().array().square() >=
                                           kSmallestPivot * matrix.diagonal().array())
                                              .all()) {
    values[0] = kMissing;
    return;
  }
  // The inverse is a triangle too, so each band of columns needs only a corner of the factor.
  constexpr Eigen::Index kBand = 64;
  matrix.setIdentity();
  for (Eigen::Index first = 0; first < n; first += kBand) {
    const Eigen::Index end = std::min(n, first + kBand);
    factor.matrixLLT()
        .topLeftCorner(end, end)
        .transpose()
        .triangularView<Eigen::Upper>()
        .solveInPlace(matrix.block(0, first, end, end - first));
  }
}

bool set_covariance_root(std::span<const double> root, Fit& fit) {
  if (!std::ranges::all_of(root, [](double x) { return std::isfinite(x); })) return false;
  const std::size_t n = fit.parameters.size();
  fit.covariance_root.assign(root.begin(), root.end());
  for (std::size_t i = 0; i < n; ++i) {
    if (fit.states[i] != ParameterState::kFree) fit.covariance_root[i * n + i] = 0.0;
  }
  return true;
}

// For a Hessian that Cholesky's method refused. Parameters are taken in turn, each with the earlier
// ones adjusting to it; where that leaves no curvature, the direction is a ridge. False at a
// saddle.
bool set_root_beside_ridges(const Problem& problem, std::span<const double> values, Fit& fit) {
  constexpr double kNoise = 1e-6;  // a gradient that is small but not zero bends a ridge this much
  const auto n = std::ssize(fit.parameters);
  const Eigen::Map<const Eigen::MatrixXd> hessian(values.data(), n, n);
  if (!hessian.allFinite()) return false;
  Eigen::MatrixXd root = Eigen::MatrixXd::Zero(n, n);
  Eigen::MatrixXd ridges = root;
  for (Eigen::Index i = 0; i < n; ++i) {
    if (fit.states[i] != ParameterState::kFree) continue;
    Eigen::VectorXd direction = Eigen::VectorXd::Unit(n, i);
    for (Eigen::Index k = 0; k < i; ++k) direction -= root.col(k).dot(hessian.col(i)) * root.col(k);
    const double curvature = direction.dot(hessian.col(i));
    const double scale = problem.parameters[i].scale;
    const double noise = kNoise * (std::abs(hessian(i, i)) + 1.0 / (scale * scale));
    if (curvature < -1000.0 * noise) return false;
    if (curvature > noise) {
      root.col(i) = direction / std::sqrt(curvature);
    } else {
      ridges.col(i) = direction * scale;
      fit.states[i] = ParameterState::kOnRidge;
    }
  }
  fit.covariance_root.assign(root.data(), root.data() + root.size());
  fit.ridges.assign(ridges.data(), ridges.data() + ridges.size());
  return true;
}

void set_status(bool minimum, Fit& fit) {
  if (fit.status != Status::kConverged) return;
  if (!minimum) {
    fit.status = Status::kNotMinimum;
  } else if (!fit.ridges.empty()) {
    fit.status = Status::kHessianSingular;
  } else if (std::ranges::any_of(fit.states, has_run_off)) {
    fit.status = Status::kBoundary;
  }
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

std::vector<double> damped_factor(const Problem& problem, std::span<const double> hessian,
                                  const Fit& fit) {
  const auto n = std::ssize(fit.parameters);
  Eigen::VectorXd scale(n);
  double steepest = 0.0;
  for (Eigen::Index i = 0; i < n; ++i) {
    scale[i] = problem.parameters[i].scale;
    if (fit.states[i] == ParameterState::kFree)
      steepest = std::max(steepest, std::abs(fit.gradient[i]) * scale[i]);
  }
  Eigen::MatrixXd scaled = scale.asDiagonal() *
                           Eigen::Map<const Eigen::MatrixXd>(hessian.data(), n, n) *
                           scale.asDiagonal();
  for (Eigen::Index i = 0; i < n; ++i) {
    if (fit.states[i] == ParameterState::kFree) continue;
    const double own = std::abs(scaled(i, i));
    scaled.row(i).setZero();
    scaled.col(i).setZero();
    scaled(i, i) = 1.0 + own;
  }
  if (!scaled.allFinite()) return {};
  // Far from the optimum the curvature says little about long steps, so the slope sets the damping.
  const auto identity = Eigen::MatrixXd::Identity(n, n);
  double damping = std::max(1e-8, 0.01 * steepest);
  Eigen::LLT<Eigen::MatrixXd> factor(scaled + damping * identity);
  const bool indefinite = factor.info() != Eigen::Success;
  while (factor.info() != Eigen::Success) factor.compute(scaled + (damping *= 8.0) * identity);
  if (indefinite) factor.compute(scaled + 2.0 * damping * identity);
  const Eigen::MatrixXd lower = scale.cwiseInverse().asDiagonal() * factor.matrixLLT();
  return {lower.data(), lower.data() + lower.size()};
}

void judge_curvatures(Batch& batch, const Problem& problem, std::span<const double> hessians,
                      std::span<Fit> fits) {
  const auto n = static_cast<int>(problem.parameters.size());
  const std::size_t area = std::size_t{1} * n * n;
  const bool is_diagonal = problem.separable == n;
  std::vector<double> roots;
  if (!is_diagonal) roots.assign(hessians.begin(), hessians.end());
  const auto root_of = [&](std::size_t f) { return std::span(roots).subspan(f * area, area); };
  std::vector<bool> may_be_minimum;
  for (std::size_t f = 0; f < fits.size(); ++f) {
    may_be_minimum.push_back(mark_run_offs(problem, hessians.subspan(f * area, area), fits[f]));
    if (!is_diagonal) set_aside(fits[f], root_of(f));
  }
  if (!is_diagonal && !batch.invert_factors(n, roots)) {
    for (std::size_t f = 0; f < fits.size(); ++f) invert_on_host(n, root_of(f));
  }
  for (std::size_t f = 0; f < fits.size(); ++f) {
    const std::span<const double> hessian = hessians.subspan(f * area, area);
    Fit& fit = fits[f];
    set_status(may_be_minimum[f] && ((is_diagonal ? set_diagonal_root(hessian, fit)
                                                  : set_covariance_root(root_of(f), fit)) ||
                                     set_root_beside_ridges(problem, hessian, fit)),
               fit);
  }
}

}  // namespace gpufish
