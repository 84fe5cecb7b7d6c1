#include "host/families/petersen/problem.hpp"

#include "host/engine/equations.hpp"
#include "models/petersen/equations.hpp"

namespace gpufish::petersen {
namespace {

Table residuals_of(const std::vector<Strata>& years, const std::vector<Vector>& marked_shares) {
  Table table({"series", "year", "day", "examined", "observed", "predicted", "residual"});
  for (std::size_t y = 0; y < years.size(); ++y) {
    auto share = marked_shares[y].begin();
    for (const Sample& period : years[y].periods) {
      const Binomial law{period.examined, *share++};
      table.row("recaptures", years[y].year, period.day, period.examined, period.recaptured,
                law.expected().value(),
                ((period.recaptured - law.expected()) / sqrt(law.variance())).value());
    }
  }
  return table;
}

}  // namespace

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
  problem.residuals = [=](std::span<const double> parameters) {
    Model model = Model::at(parameters, {});
    return residuals_of(years, equations(model, years, settings));
  };
  return problem;
}

}  // namespace gpufish::petersen
