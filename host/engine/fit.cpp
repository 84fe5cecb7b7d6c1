#include "host/engine/fit.hpp"

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <stdexcept>

namespace gpufish {
namespace {

struct Words {
  std::string_view name;
  std::string_view meaning;
};

// In the order of Status.
constexpr std::array<Words, 9> kWords{{
    {"not_run", "the fit was not run, for want of a fit to start from"},
    {"converged", "the fit converged"},
    {"boundary", "the fit converged, with some fish, or a standard deviation, estimated as 0"},
    {"unbounded", "the data set no upper limit on some fish, so what depends on them is NA"},
    {"hessian_not_positive_definite",
     "the Hessian is not positive definite: the minimum is a ridge, and what changes along it is "
     "NA"},
    {"not_a_minimum",
     "the Hessian is not positive definite: the search stopped at a saddle or on a plateau"},
    {"line_search_failed", "no step lowered the objective, but the gradient is not small"},
    {"too_many_evaluations", "the gradient was still not small at the limit on evaluations"},
    {"not_finite", "the objective is not finite"},
}};

}  // namespace

std::string_view status_name(Status status) { return kWords.at(static_cast<int>(status)).name; }

std::string_view status_meaning(Status status) {
  return kWords.at(static_cast<int>(status)).meaning;
}

Status status_named(std::string_view name) {
  const auto* found = std::ranges::find(kWords, name, &Words::name);
  if (found == kWords.end()) throw std::invalid_argument("unknown status");
  return static_cast<Status>(found - kWords.begin());
}

std::vector<double> stacked_parameters(std::span<const Fit> fits) {
  std::vector<double> rows;
  for (const Fit& fit : fits) rows.insert(rows.end(), fit.parameters.begin(), fit.parameters.end());
  return rows;
}

std::vector<double> covariance_of(const Fit& fit) {
  std::vector<double> covariance(fit.covariance_root.size());
  if (covariance.empty()) return covariance;
  const auto n = std::ssize(fit.parameters);
  const Eigen::Map<const Eigen::MatrixXd> root(fit.covariance_root.data(), n, n);
  Eigen::Map<Eigen::MatrixXd>(covariance.data(), n, n).noalias() = root * root.transpose();
  return covariance;
}

}  // namespace gpufish
