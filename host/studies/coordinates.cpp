#include "host/studies/coordinates.hpp"

#include <algorithm>

#include "host/input/error.hpp"

namespace gpufish {

Coordinates::Coordinates(const Problem& problem, const Fit& base)
    : pairs_(problem, base), mode_(base.parameters) {
  std::vector<double> lower;
  std::vector<double> upper;
  for (const Parameter& parameter : pairs_.parameters()) {
    if (!has_run_off(base.states[lower.size()])) moving_.push_back(static_cast<int>(lower.size()));
    lower.push_back(parameter.lowest);
    upper.push_back(parameter.highest);
  }
  if (moving_.empty()) throw InputError("no parameter has a proper posterior to sample");
  lower_ = moving_of(lower);
  upper_ = moving_of(upper);
}

Eigen::VectorXd Coordinates::moving_of(std::span<const double> values) const {
  return Eigen::VectorXd::NullaryExpr(size(), [&](Eigen::Index i) { return values[moving_[i]]; });
}

void Coordinates::place(const Eigen::VectorXd& point, std::span<double> parameters,
                        std::span<double> shares) const {
  std::ranges::copy(mode_, parameters.begin());
  for (Eigen::Index i = 0; i < size(); ++i) parameters[moving_[i]] = point[i];
  pairs_.unpair(parameters, shares);
}

Eigen::VectorXd Coordinates::gradient(std::span<const double> shares,
                                      std::span<double> unpaired) const {
  pairs_.pair_gradient(shares, unpaired);
  return moving_of(unpaired);
}

}  // namespace gpufish
