#include "host/families/cjs/problem.hpp"

#include "host/engine/effects.hpp"
#include "host/engine/equations.hpp"
#include "host/engine/formulation.hpp"
#include "models/cjs/equations.hpp"

namespace gpufish::cjs {

Problem make_problem(const Data& data, const Form& form) {
  Problem problem = problem_of([=](Model& model) { equations(model, data, form); });
  std::erase_if(problem.headline, [](const std::string& name) {
    return name.starts_with("capture_probability") || name.ends_with("_at_length") ||
           name == "jolly_abundance" || name == "deviance";
  });
  if (problem.effects.empty()) return problem;
  // AICc is of the likelihood with the deviations integrated out.
  problem.figures = [whole = problem](std::span<const double> point) {
    const Statement joint = whole.formulation->at(point);
    std::vector<Figure> figures = whole.figures(point);
    for (Figure& figure : figures) {
      if (figure.quantity.name == "aicc")
        figure.value += 2.0 * (marginal_objective(whole, point) - joint.unnamed_part.value());
    }
    return figures;
  };
  return problem;
}

}  // namespace gpufish::cjs
