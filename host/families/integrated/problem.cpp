#include "host/families/integrated/problem.hpp"

#include <algorithm>

#include "host/engine/equations.hpp"
#include "host/engine/near_start.hpp"
#include "host/families/integrated/residuals.hpp"
#include "host/input/text.hpp"

namespace gpufish::integrated {
namespace {

Equations equations_of(const Data& data, const Form& form) {
  return [=](Model& model) { equations(model, data, form); };
}

void set_residuals(Problem& problem, const Data& data, const Form& form) {
  problem.residuals = [=](std::span<const double> parameters) {
    return residuals_of(data, expected_at(parameters, data, form));
  };
}

// A fixed-point step towards the sd that the deviations make likeliest. True if it moved.
bool update_sd(Yearly& yearly, const std::string& name, const BaseFit& base, double lowest = 0.0) {
  if (yearly.sd_is_given || base.fit.variances.empty()) return false;
  double squares = 0.0;
  double informed = 0.0;
  for (std::size_t i = 0; i < base.problem.parameters.size(); ++i) {
    if (base.problem.parameters[i].name != name) continue;
    squares += std::pow(base.fit.parameters[i], 2);
    informed += 1.0 - base.fit.variances[i] / (yearly.sd * yearly.sd);
  }
  // One more deviation, of a modest size, keeps it from 0.
  const double sd = std::sqrt((squares + 0.1 * 0.1) / (informed + 1.0));
  if (std::isnan(sd) || std::abs(std::max(sd, lowest) / yearly.sd - 1.0) <= 0.2) return false;
  yearly.sd = std::max(sd, lowest);
  return true;
}

}  // namespace

Problem make_problem(const Data& data, const Form& form, bool standard_errors) {
  Problem problem = problem_of(equations_of(data, form), {.standard_errors = standard_errors});
  std::erase_if(problem.headline, [](const std::string& name) {
    return is_among(name, "capture_probability selectivity mortality_by_year mortality_at_length");
  });
  problem.headline.emplace_back("mortality");
  set_residuals(problem, data, form);
  return problem;
}

BaseFit settled_fit(Problem problem, const Data& data, Form& form,
                    const std::function<Fit(Problem&)>& fit) {
  constexpr int kMostRefits = 4;
  BaseFit base{std::move(problem)};
  base.fit = fit(base.problem);
  for (int refit = 0; refit < kMostRefits && has_estimates(base.fit.status); ++refit) {
    const Expected expected = expected_at(base.fit.parameters, data, form);
    bool moved = false;
    if (refit == 0 && !form.c_hat_is_given) {
      form.c_hat = c_hat_of(data, expected);
      moved = form.c_hat > 1.0;
    }
    if (const double weight = marks_weight_of(data, expected);
        !form.marks_weight_is_given && weight < 0.75 * form.marks_weight) {
      form.marks_weight = weight;
      moved = true;
    }
    // Recruits that seemed steady would lend the last years a precision that they do not have.
    moved |= update_sd(form.recruitment, "recruits_dev", base,
                       form.recruitment.covariates.empty() ? Form{}.recruitment.sd : 0.0);
    if (!form.capture.covariates.empty()) moved |= update_sd(form.capture, "capture_dev", base);
    if (form.mortality.deviates) moved |= update_sd(form.mortality, "mortality_dev", base);
    if (!moved) break;
    restate(base.problem, equations_of(data, form));
    set_residuals(base.problem, data, form);
    start_near(base.problem, Problem(base.problem), base.fit);
    base.fit = fit(base.problem);
  }
  return base;
}

}  // namespace gpufish::integrated
