// What the engine and the studies need of a model's random effects. All but the last two serve a
// model without any too.
#pragma once

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

// Where two modes of the effects meet, their Hessian is singular and the approximation falls
// without end. A search that is drawn there has a gradient that grows by more than this factor.
inline constexpr double kRunawayGradient = 1e5;
inline bool has_run_away(const Problem& problem, const Fit& fit) {
  return !problem.effects.empty() && fit.status == Status::kStalled &&
         fit.max_gradient > kRunawayGradient;
}

// What the equations and a Problem's functions take: the parameters and the effects together, in
// the order in which they were declared. With no effects given, they are at their starts.
std::vector<double> whole_point(const Problem& problem, std::span<const double> parameters,
                                std::span<const double> effects = {});
inline std::vector<double> whole_point(const Problem& problem, const Fit& fit) {
  return whole_point(problem, fit.parameters, fit.effects);
}
// A point's parameters and then its effects, each in their own order.
std::pair<std::vector<double>, std::vector<double>> parts_of(const Problem& problem,
                                                             std::span<const double> point);

// Empty unless the fit found them all.
std::vector<double> effects_to_start_from(const Fit& fit);
// Later inner searches on the problem's own data then start from the fit's effects.
void keep_effects(Problem& problem, const Fit& fit);

// Replicates whose truth is the fit. Unless its effects are held, they are drawn afresh.
Draws draws_about(const Problem& problem, const Fit& fit, Resample kind, bool holds_effects);

// `values` are draws of the parameters and outputs, by quantity, from the draw numbered `first` on.
// Their outputs are worked out again, with the effects drawn from their own uncertainty.
void add_effects_uncertainty(const Problem& problem, std::vector<std::vector<double>>& values,
                             std::uint64_t seed, int first, const Machine& machine);

// The Laplace approximation at a whole point.
double marginal_objective(const Problem& problem, std::span<const double> point);
// Empty if the inner search succeeds where the fit ended.
std::string inner_failure(const Problem& problem, const Fit& fit);

}  // namespace gpufish
