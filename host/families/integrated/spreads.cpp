#include "host/families/integrated/spreads.hpp"

#include <Eigen/Eigenvalues>

#include "host/engine/base_fit.hpp"
#include "host/engine/equations.hpp"

namespace gpufish::integrated {
namespace {

// What the data alone say of the deviations, at their estimates.
struct Quadratic {
  std::vector<Parameter> deviations;
  Eigen::VectorXd slope;
  Eigen::MatrixXd curvature;
};

Quadratic quadratic_about(const BaseFit& base, const std::map<std::string, double>& sds) {
  Quadratic found;
  std::vector<Eigen::Index> places;
  const auto n = std::ssize(base.problem.parameters);
  for (Eigen::Index i = 0; i < n; ++i) {
    if (!sds.contains(base.problem.parameters[i].name)) continue;
    places.push_back(i);
    found.deviations.push_back(base.problem.parameters[i]);
    found.deviations.back().start = base.fit.parameters[i];
    found.deviations.back().random = true;
  }
  const Eigen::MatrixXd root =
      Eigen::MatrixXd::Map(base.fit.covariance_root.data(), n, n)(places, Eigen::indexing::all);
  found.curvature = (root * root.transpose()).inverse();
  found.slope.resize(root.rows());
  for (Eigen::Index i = 0; i < root.rows(); ++i) {
    const double penalty = 1.0 / square(sds.at(found.deviations[i].name));
    found.curvature(i, i) -= penalty;
    found.slope[i] = -penalty * found.deviations[i].start;
  }
  // Without the penalties, it may bend slightly the wrong way along what the data do not tell.
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> parts(found.curvature);
  found.curvature = parts.eigenvectors() * parts.eigenvalues().cwiseMax(0.0).asDiagonal() *
                    parts.eigenvectors().transpose();
  return found;
}

void spread_equations(Model& model, const Quadratic& data,
                      const std::map<std::string, double>& starts) {
  std::map<std::string, Real> sds;
  for (const auto& [name, start] : starts) {
    sds[name] = exp(model.parameter(
        {.name = "log_sd", .index = name, .start = std::log(start), .highest = 1.5}));
    model.output(spread_named(name), sds[name]);
    // One more deviation, of a modest size, keeps it from 0.
    model.loss() += Normal{0.0, sds[name]}.loss(0.1);
  }
  Vector moves;
  for (const Parameter& deviation : data.deviations) {
    const Real x = model.parameter(deviation);
    model.loss() += Normal{0.0, sds.at(deviation.name)}.loss(x);
    moves.push_back(x - deviation.start);
  }
  const auto n = static_cast<int>(moves.size());
  const ConstantMatrix curvature(n, n, [&](int i, int j) { return data.curvature(i, j); });
  model.loss() += dot(moves, std::span(data.slope.data(), n)) + 0.5 * dot(moves, curvature * moves);
}

}  // namespace

std::map<std::string, double> likeliest_sds(const BaseFit& base,
                                            std::map<std::string, double> sds) {
  if (sds.empty() || base.fit.covariance_root.empty()) return sds;
  const Quadratic data = quadratic_about(base, sds);
  if (!data.curvature.allFinite()) return sds;
  const Fit fit =
      fit_once(problem_of([=](Model& model) { spread_equations(model, data, sds); }), {});
  if (!succeeded(fit.status)) return sds;
  auto log_sd = fit.parameters.begin();
  for (auto& [name, sd] : sds) sd = std::exp(*log_sd++);
  return sds;
}

}  // namespace gpufish::integrated
