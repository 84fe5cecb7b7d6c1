#include "host/families/cjs/problem.hpp"

#include "host/engine/equations.hpp"
#include "models/cjs/equations.hpp"

namespace gpufish::cjs {

Problem make_problem(const Data& data, const Form& form) {
  Problem problem = problem_of([=](Model& model) { equations(model, data, form); });
  std::erase_if(problem.headline, [](const std::string& name) {
    return name.starts_with("capture_probability") || name.ends_with("_at_length") ||
           name == "jolly_abundance" || name == "deviance";
  });
  return problem;
}

}  // namespace gpufish::cjs
