#include "host/engine/near_start.hpp"

#include <Eigen/Cholesky>

#include <algorithm>
#include <map>

#include "host/engine/base_fit.hpp"
#include "host/engine/hessian.hpp"

namespace gpufish {
namespace {

// They may be parameters of the other problem, or its effects, which are among its outputs.
void start_effects(Problem& problem, const Problem& similar, const Fit& its_fit) {
  if (problem.effects.empty()) return;
  std::map<std::string, double> values;
  auto value = its_fit.values.begin();
  for (const Quantity& quantity : similar.quantities()) values[quantity.label()] = *value++;
  auto datum = problem.data.end() - std::ssize(problem.effects);
  for (Effect& effect : problem.effects) {
    const auto found = values.find(effect.label());
    if (found != values.end() && std::isfinite(found->second)) effect.start = found->second;
    *datum++ = effect.start;
  }
}

}  // namespace

void start_near(Problem& problem, const Problem& similar, const Fit& its_fit) {
  if (!has_estimates(its_fit.status) || its_fit.covariance_root.empty()) return;
  start_effects(problem, similar, its_fit);
  problem.has_first_starts = false;
  std::map<std::string, Eigen::Index> places;
  const auto m = std::ssize(similar.parameters);
  for (Eigen::Index i = 0; i < m; ++i) places[similar.parameters[i].label()] = i;

  const auto n = std::ssize(problem.parameters);
  const Eigen::Map<const Eigen::MatrixXd> known(its_fit.covariance_root.data(), m, m);
  Eigen::MatrixXd matched = Eigen::MatrixXd::Zero(n, m);
  Eigen::VectorXd guessed = Eigen::VectorXd::Zero(n);
  for (Eigen::Index i = 0; i < n; ++i) {
    Parameter& own = problem.parameters[i];
    const auto found = places.find(own.label());
    const bool is_known =
        found != places.end() && its_fit.states[found->second] == ParameterState::kFree;
    if (!is_known) {
      guessed[i] = 0.1 * own.scale * own.scale;
      continue;
    }
    own.start = std::clamp(its_fit.parameters[found->second], own.lowest, own.highest);
    matched.row(i) = known.row(found->second);
  }
  Eigen::MatrixXd covariance = matched * matched.transpose();
  covariance.diagonal() += guessed;
  // Reversed, so that the root is an upper triangle, as a fit's is.
  const Eigen::LLT<Eigen::MatrixXd> factor(covariance.reverse());
  if (factor.info() != Eigen::Success) return;
  const Eigen::MatrixXd root = Eigen::MatrixXd(factor.matrixL()).reverse();
  problem.start_root.assign(root.data(), root.data() + root.size());
}

Fit fit_near(Problem& problem, const Problem& similar, const Fit& its_fit, const Machine& machine) {
  start_near(problem, similar, its_fit);
  Fit fit;
  FitJob job = cold_job(problem);
  job.tasks = 1;
  job.options = rough(job.options);
  job.collect = [&](int, const Fit& result) { fit = result; };
  run_fits(problem, machine.alone(), job);
  if (!succeeded(fit.status)) return fit_once(problem, machine);
  fit.variances.assign(fit.values.size(), kMissing);
  return fit;
}

Fit curvature_near(const Problem& problem, const std::vector<double>& data, const Start& start,
                   const Machine& machine) {
  const auto n = std::ssize(start.point);
  Fit fit{.parameters = start.point, .gradient = std::vector<double>(n)};
  for (Eigen::Index i = 0; i < n; ++i) {
    const bool is_free = start.lower[i] < start.point[i] && start.point[i] < start.upper[i];
    fit.states.push_back(is_free ? ParameterState::kFree : ParameterState::kOnBound);
  }
  const auto batch = problem.kernels->make_batch({machine.host_backend(), 1}, {});
  batch->set_data(0, data);
  const std::vector<double> lower =
      damped_factor(problem, hessians(*batch, problem, std::array{0}, {&fit, 1}), fit);
  if (lower.empty()) return fit;
  fit.covariance_root.resize(lower.size());
  invert_lower(lower, n, fit.covariance_root);
  return fit;
}

void start_from_penalised(Problem& problem, const Problem& penalised) {
  start_near(problem, penalised, fit_once(penalised, {}));
  problem.has_first_starts = true;
}

}  // namespace gpufish
