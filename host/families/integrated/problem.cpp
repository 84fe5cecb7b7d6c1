#include "host/families/integrated/problem.hpp"

#include <algorithm>

#include "host/engine/equations.hpp"
#include "host/engine/near_start.hpp"
#include "host/families/integrated/residuals.hpp"
#include "host/families/integrated/spreads.hpp"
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

// Each of these two says whether the form has changed enough for another fit.
bool set_weights(const BaseFit& base, const Data& data, bool is_first, Form& form) {
  const Expected expected = expected_at(base.fit.parameters, data, form);
  const bool sets_c_hat = is_first && !form.c_hat_is_given;
  if (sets_c_hat) form.c_hat = c_hat_of(data, expected);
  const double weight = marks_weight_of(data, expected);
  const bool sets_weight = !form.marks_weight_is_given && weight < 0.75 * form.marks_weight;
  if (sets_weight) form.marks_weight = weight;
  return sets_weight || (sets_c_hat && form.c_hat > 1.0);
}

bool set_sds(const BaseFit& base, Form& form) {
  std::map<std::string, Yearly*> estimated{{"recruits_dev", &form.recruitment}};
  if (!form.capture.covariates.empty()) estimated["capture_dev"] = &form.capture;
  if (form.mortality.deviates) estimated["mortality_dev"] = &form.mortality;
  std::map<std::string, double> sds;
  for (const auto& [name, yearly] : estimated) {
    if (!yearly->sd_is_given) sds[name] = yearly->sd;
  }
  bool moves = false;
  for (auto [name, sd] : likeliest_sds(base, sds)) {
    Yearly& yearly = *estimated.at(name);
    // Recruits that seemed steady would lend the last years a precision that they do not have.
    if (&yearly == &form.recruitment && yearly.covariates.empty())
      sd = std::max(sd, Form{}.recruitment.sd);
    if (std::abs(sd / yearly.sd - 1.0) <= 0.2) continue;  // about its standard error
    yearly.sd = sd;
    moves = true;
  }
  return moves;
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
  BaseFit base{std::move(problem)};
  base.fit = fit(base.problem);
  // New weights change what the data say of the deviations, so the sds are then estimated again.
  bool reweighted = true;
  for (int refit = 0; refit < 2 && reweighted && has_estimates(base.fit.status); ++refit) {
    reweighted = set_weights(base, data, refit == 0, form);
    if (!set_sds(base, form) && !reweighted) break;
    restate(base.problem, equations_of(data, form));
    set_residuals(base.problem, data, form);
    start_near(base.problem, Problem(base.problem), base.fit);
    base.fit = fit(base.problem);
  }
  return base;
}

}  // namespace gpufish::integrated
