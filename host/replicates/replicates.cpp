#include "host/replicates/replicates.hpp"

#include <algorithm>

namespace gpufish {
int Replicates::failures() const {
  return static_cast<int>(
      std::ranges::count_if(fits, [](const FitSummary& fit) { return !succeeded(fit.status); }));
}

void Replicates::append(const Replicates& next) {
  const auto extend = [](auto& columns, const auto& more) {
    for (std::size_t q = 0; q < columns.size(); ++q)
      columns[q].insert(columns[q].end(), more[q].begin(), more[q].end());
  };
  fits.insert(fits.end(), next.fits.begin(), next.fits.end());
  extend(values, next.values);
  extend(variances, next.variances);
  extend(second_level, next.second_level);
  extend(truths, next.truths);
}

void settle(Replicates& replicates, const ReplicatePlan& plan) {
  plan.kind().settle(replicates, plan.count);
}

Replicates run_replicates(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                          const Machine& machine) {
  Replicates result = fit_replicates(problem, base, plan, machine);
  settle(result, plan);
  return result;
}

Replicates fit_replicates(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                          const Machine& machine) {
  Replicates result{plan.part.first(plan.count)};
  const int count = plan.part.size(plan.count);
  const std::size_t quantities = problem.parameters.size() + problem.outputs.size();
  result.fits.resize(count);
  result.values.assign(quantities, std::vector<double>(count, kMissing));
  if (plan.count > 0) plan.kind().run(problem, base, plan, machine, result);
  return result;
}

}  // namespace gpufish
