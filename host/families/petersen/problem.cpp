#include "host/families/petersen/problem.hpp"

#include "host/engine/equations.hpp"
#include "models/petersen/equations.hpp"

namespace gpufish::petersen {

Problem make_problem(std::vector<Strata> years, const Settings& settings) {
  for (Strata& strata : years) {
    if (!strata.has_recaptures()) strata.periods.clear();
  }
  Problem problem = problem_of([=](Model& model) { equations(model, years, settings); });
  problem.plateaus = true;
  problem.draws = [=](Resample kind, std::span<const double> parameters) {
    return simulator_of(
        [&](Model& model) { equations(model, years, settings, kind == Resample::kBootstrap); },
        parameters);
  };
  return problem;
}

}  // namespace gpufish::petersen
