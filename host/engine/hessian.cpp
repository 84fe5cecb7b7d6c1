#include "host/engine/hessian.hpp"

#include <Eigen/Cholesky>

#include <algorithm>

#include "kernels/curvature.hpp"
#include "kernels/laplace/batch.hpp"

namespace gpufish {
namespace {

// False if a log count sits on the plateau near no fish although more fish would fit better. The
// parameters' curvatures are `stride` apart.
bool mark_run_offs(const Problem& problem, std::span<const double> curvatures, std::size_t stride,
                   Fit& fit) {
  const std::size_t n = problem.parameters.size();
  for (std::size_t i = 0; i < n; ++i) {
    const double curvature = curvatures[i * stride];
    if (!problem.parameters[i].log_count || !is_flat(curvature)) continue;
    const bool few = fit.parameters[i] < 0.0;
    if (few && curvature < -1e-6 * std::exp(fit.parameters[i])) return false;
    fit.states[i] = few ? ParameterState::kNoFish : ParameterState::kUndetermined;
  }
  return true;
}

constexpr double kFallToLimit = 2.0;  // below its start, before a parameter is suspected

// The objective levels off as the log of a standard deviation falls without end. False if it would
// be lower with a larger one.
bool mark_limits(const Problem& problem, std::span<const double> hessian, Fit& fit) {
  constexpr double kNoise = 1e-6;
  const std::size_t n = problem.parameters.size();
  for (std::size_t i = 0; i < n && !problem.effects.empty(); ++i) {
    const double curvature = hessian[i * n + i];
    const bool is_lowest = fit.parameters[i] <= problem.parameters[i].lowest;
    if (!(is_flat(curvature) || is_lowest) ||
        fit.parameters[i] > std::max(problem.parameters[i].start - kFallToLimit, -5.0))
      continue;
    if (curvature < -kNoise && fit.gradient[i] < -kNoise) return false;
    fit.states[i] = ParameterState::kAtLimit;
  }
  return true;
}

// Sets the covariance where no two parameters interact.
bool set_diagonal_root(std::span<const double> hessian, Fit& fit) {
  const std::size_t n = fit.parameters.size();
  std::vector<double> root(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    if (fit.states[i] != ParameterState::kFree) continue;
    root[i * n + i] = diagonal_root(hessian[i * n + i]);
    if (std::isnan(root[i * n + i])) return false;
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
  invert_lower({factor.matrixLLT().data(), values.size()}, n, values);
}

bool are_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double x) { return std::isfinite(x); });
}

bool set_covariance_root(std::span<const double> hessian, Fit& fit) {
  const std::size_t n = fit.parameters.size();
  std::vector<double> root(hessian.begin(), hessian.end());
  set_aside(fit, root);
  invert_on_host(std::ssize(fit.parameters), root);
  if (!are_finite(root)) return false;
  fit.covariance_root = std::move(root);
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
  } else if (std::ranges::any_of(fit.states, has_run_off) ||
             std::ranges::count(fit.states, ParameterState::kAtLimit) > 0) {
    fit.status = Status::kBoundary;
  }
}

// Whether one-way differences give standard errors to three digits. Their lack of symmetry shows
// their error, which an ill-conditioned Hessian magnifies.
template <class Product>
bool is_precise(int n, const Product& product) {
  constexpr double kLeastCurvature = 0.1;
  constexpr double kMostError = 1e-3;
  Eigen::MatrixXd matrix = Eigen::MatrixXd::NullaryExpr(
      n, n, [&](Eigen::Index i, Eigen::Index j) { return product(static_cast<int>(i))[j]; });
  if (n == 1 || !matrix.allFinite() || matrix.diagonal().minCoeff() < kLeastCurvature) return false;
  const Eigen::VectorXd scale = matrix.diagonal().cwiseSqrt().cwiseInverse();
  matrix = scale.asDiagonal() * matrix * scale.asDiagonal();
  const Eigen::LLT<Eigen::MatrixXd> factor(matrix);
  return factor.info() == Eigen::Success &&
         (matrix - matrix.transpose()).cwiseAbs().maxCoeff() *
                 factor.solve(Eigen::MatrixXd::Identity(n, n)).diagonal().maxCoeff() <
             kMostError;
}

// Takes these fits' Hessians again, by central differences.
void retake(laplace::EffectsBatch& batch, const Problem& problem, std::span<const int> slots,
            std::span<const Fit> fits, const std::vector<std::size_t>& rough,
            std::span<double> all) {
  std::vector<int> own_slots;
  std::vector<Fit> own_fits;
  for (const std::size_t f : rough) {
    own_slots.push_back(slots[f]);
    own_fits.push_back(fits[f]);
  }
  batch.take_differences_one_way(false);
  const std::vector<double> better = hessians(batch, problem, own_slots, own_fits);
  batch.take_differences_one_way(true);
  const std::size_t area = all.size() / fits.size();
  for (std::size_t k = 0; k < rough.size(); ++k)
    std::copy_n(&better[k * area], area, &all[rough[k] * area]);
}

}  // namespace

std::vector<double> hessians(Batch& batch, const Problem& problem, std::span<const int> slots,
                             std::span<const Fit> fits) {
  const std::size_t n = problem.parameters.size();
  const std::size_t count = fits.size();
  const auto size = static_cast<int>(n);
  const HessianPasses passes(size, problem.separable);

  std::vector<int> rows;
  std::vector<double> inputs;
  for (int pass = 0; pass < passes.count(); ++pass) {
    rows.insert(rows.end(), slots.begin(), slots.end());
    for (const Fit& fit : fits) {
      inputs.insert(inputs.end(), fit.parameters.begin(), fit.parameters.end());
      for (int i = 0; i < size; ++i) inputs.push_back(passes.direction(pass, i));
    }
  }
  std::vector<double> products(rows.size() * n);
  batch.run(Operation::kCurvature, rows, inputs, products);

  auto* inner = dynamic_cast<laplace::EffectsBatch*>(&batch);
  std::vector<std::size_t> rough;
  std::vector<double> result(count * n * n);
  for (std::size_t f = 0; f < count; ++f) {
    double* hessian = &result[f * n * n];
    const auto product = [&](int pass) { return &products[(pass * count + f) * n]; };
    if (inner != nullptr && inner->takes_differences_one_way() && !is_precise(size, product))
      rough.push_back(f);
    for (int j = 0; j < size; ++j) {
      // With random effects the products are differences, and so not quite symmetric.
      for (int i = 0; i <= j; ++i) {
        hessian[i * n + j] = hessian[j * n + i] = problem.effects.empty()
                                                      ? passes.entry(i, j, product)
                                                      : 0.5 * (product(i)[j] + product(j)[i]);
      }
    }
  }
  if (!rough.empty()) retake(*inner, problem, slots, fits, rough, result);
  return result;
}

// The inverse is a triangle too, so each band of columns needs only a corner of the factor.
void invert_lower(std::span<const double> factor, std::ptrdiff_t n, std::span<double> root) {
  constexpr Eigen::Index kBand = 64;
  const Eigen::Map<const Eigen::MatrixXd> lower(factor.data(), n, n);
  Eigen::Map<Eigen::MatrixXd> matrix(root.data(), n, n);
  matrix.setIdentity();
  for (Eigen::Index first = 0; first < n; first += kBand) {
    const Eigen::Index end = std::min(n, first + kBand);
    lower.topLeftCorner(end, end).transpose().triangularView<Eigen::Upper>().solveInPlace(
        matrix.block(0, first, end, end - first));
  }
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

void judge_limits(Batch& batch, const Problem& problem, std::span<const int> slots,
                  std::span<Fit> fits) {
  const std::size_t n = problem.parameters.size();
  std::vector<int> rows;
  std::vector<std::pair<Fit*, std::size_t>> asked;
  std::vector<double> inputs;
  for (std::size_t f = 0; f < fits.size(); ++f) {
    for (std::size_t i = 0; i < n && succeeded(fits[f].status); ++i) {
      if (fits[f].parameters[i] > problem.parameters[i].start - kFallToLimit) continue;
      rows.push_back(slots[f]);
      asked.emplace_back(&fits[f], i);
      inputs.insert(inputs.end(), fits[f].parameters.begin(), fits[f].parameters.end());
      inputs.resize(inputs.size() + n);
      inputs[inputs.size() - n + i] = 1.0;
    }
  }
  std::vector<double> products(rows.size() * n);
  batch.run(Operation::kCurvature, rows, inputs, products);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const auto [fit, i] = asked[row];
    if (!is_flat(products[row * n + i]) && fit->parameters[i] > problem.parameters[i].lowest)
      continue;
    fit->states[i] = ParameterState::kAtLimit;
    fit->status = Status::kBoundary;
  }
}

void judge_curvature(const Problem& problem, std::span<const double> hessian, Fit& fit) {
  const bool is_diagonal = problem.separable == std::ssize(problem.parameters);
  set_status(
      mark_limits(problem, hessian, fit) &&
          mark_run_offs(problem, hessian, problem.parameters.size() + 1, fit) &&
          ((is_diagonal ? set_diagonal_root(hessian, fit) : set_covariance_root(hessian, fit)) ||
           set_root_beside_ridges(problem, hessian, fit)),
      fit);
}

bool judge_plain_minimum(const Problem& problem, std::span<const double> curvatures,
                         std::span<const double> variances, Fit& fit) {
  if (!are_finite(variances) || !mark_run_offs(problem, curvatures, 1, fit) ||
      std::ranges::count(fit.states, ParameterState::kUndetermined) > 0)
    return false;
  set_status(true, fit);
  return true;
}

}  // namespace gpufish
