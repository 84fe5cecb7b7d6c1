#include "models/lsmr/growth.hpp"

namespace gpufish::lsmr {

Transitions::Transitions(const Tables& tables, const Settings& settings, const Parameters& par) {
  const LengthClasses& classes = tables.classes;
  const int n = classes.count;
  if (settings.controls.growth == Growth::kGiven) {
    const SizeTransitions& given = settings.transitions;
    first_given_ = tables.first_year - given.first_year;
    given_ = tabulated(given.years, [&](int year) {
      return ConstantMatrix(
          n, n, [&](int to, int from) { return given.shares[(year * n + from) * n + to]; });
    });
    return;
  }

  const double dt = 1.0 / tables.steps_per_year;
  const Real share_grown = 1.0 - exp(-par.theta[kKappa] * dt);
  const Real inverse_beta = 1.0 / par.theta[kBeta];
  // The largest increment that moves a fish up so many classes, over the gamma's scale.
  const Vector reach = tabulated(n, [&](int up) {
    return (up + 0.5) * classes.width * (settings.as_published ? 1.0 : inverse_beta);
  });
  const Vector log_reach = tabulated(n, [&](int up) { return log(reach[up]); });
  // With steps shorter than a year, the last year has a matrix but no deviation.
  Vector deviations = par.linf_dev;
  if (deviations.empty() || tables.steps_per_year > 1) deviations.emplace_back();
  for (const Real& deviation : deviations) {
    const Real linf = par.theta[kLinf] * exp(deviation);
    const auto moves = tabulated(n, [&](int from) {
      // The softplus lets a fish at Linf grow ln 2 cm. Scaled by the step, that is so much a year.
      const Real increment = dt * softplus((linf - classes.middle(from)) * share_grown / dt);
      return shares_of(gamma_shares(increment * inverse_beta, Reals(reach).first(n - from),
                                    Reals(log_reach).first(n - from)));
    });
    estimated_.emplace_back(n, [&](int to, int from) { return moves[from][to - from]; });
  }
}

Vector Transitions::grow(int year, Reals fish) const {
  if (!given_.empty())
    return given_[std::clamp(first_given_ + year, 0, static_cast<int>(given_.size()) - 1)] * fish;
  return estimated_[std::min<std::size_t>(year, estimated_.size() - 1)] * fish;
}

}  // namespace gpufish::lsmr
