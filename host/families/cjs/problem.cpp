#include "host/families/cjs/problem.hpp"

#include "host/engine/equations.hpp"
#include "models/cjs/equations.hpp"

namespace gpufish::cjs {
namespace {

// The m-array, summed over groups and sizes.
Table residuals_of(const Data& data, const std::vector<Vector>& chances) {
  struct Cell {
    double observed = 0.0;
    double predicted = 0.0;
    double variance = 0.0;
  };
  std::map<std::pair<int, int>, Cell> cells;
  for (std::size_t c = 0; c < chances.size(); ++c) {
    const Cohort& cohort = data.cohorts[c];
    for (int j = 0; j < std::ssize(chances[c]); ++j) {
      const Binomial law{cohort.released, chances[c][j]};
      Cell& cell = cells[{cohort.year + 1 + j, cohort.year}];
      cell.observed += cohort.next_seen[j];
      cell.predicted += law.expected().value();
      cell.variance += law.variance().value();
    }
  }
  Table table({"series", "year", "release_year", "observed", "predicted", "residual"});
  for (const auto& [years, cell] : cells) {
    if (cell.variance == 0.0) continue;
    table.row("recaptures", data.first_year + years.first, data.first_year + years.second,
              cell.observed, cell.predicted,
              (cell.observed - cell.predicted) / std::sqrt(cell.variance));
  }
  return table;
}

}  // namespace

Problem make_problem(const Data& data, const Form& form) {
  Problem problem = problem_of([=](Model& model) { equations(model, data, form); });
  std::erase_if(problem.headline, [](const std::string& name) {
    return name.starts_with("capture_probability") || name.ends_with("_at_length") ||
           name == "jolly_abundance" || name == "deviance";
  });
  problem.residuals = [=](std::span<const double> parameters) {
    Model model = Model::at(parameters, {});
    return residuals_of(data, equations(model, data, form));
  };
  return problem;
}

}  // namespace gpufish::cjs
