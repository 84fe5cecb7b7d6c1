#include "host/families/robust/fitting.hpp"

#include "host/engine/effects.hpp"
#include "host/engine/equations.hpp"
#include "host/engine/formulation.hpp"
#include "host/engine/near_start.hpp"
#include "host/families/robust/cautions.hpp"
#include "host/families/robust/guesses.hpp"
#include "models/robust/equations.hpp"
#include "models/robust/report.hpp"

namespace gpufish::robust {
namespace {

std::map<std::string, double> values_in(const Problem& problem, const Fit& fit) {
  std::map<std::string, double> values;
  auto value = fit.values.begin();
  for (const Quantity& quantity : problem.quantities()) values[quantity.label()] = *value++;
  return values;
}

// What is left of the gradient gives a bent ridge a trace of curvature, so that the engine may take
// it for a minimum. This marks such ridges as the engine marks the others. A rate that is running
// to 0 or 1 is as flat, but is no ridge.
void mark_bent_ridges(const Problem& problem, Fit& fit) {
  constexpr double kLargestError = 30.0;  // of a logit
  constexpr double kPlateau = 7.0;
  constexpr double kStep = 1e-4;
  const std::size_t n = problem.parameters.size();
  for (std::size_t k = 0; k < n && !fit.covariance_root.empty(); ++k) {
    const std::span direction(&fit.covariance_root[k * n], n);
    const double longest =
        std::abs(std::ranges::max(direction, {}, [](double x) { return std::abs(x); }));
    bool is_ridge = false;
    for (std::size_t i = 0; i < n && longest > kLargestError; ++i)
      is_ridge = is_ridge ||
                 (std::abs(direction[i]) > 0.1 * longest && std::abs(fit.parameters[i]) < kPlateau);
    if (!is_ridge || problem.parameters[k].log_count) continue;
    const auto outputs_at = [&](double step) {
      std::vector<double> point = fit.parameters;
      for (std::size_t i = 0; i < n; ++i) point[i] += step * direction[i] / longest;
      return problem.formulation->at(whole_point(problem, point, fit.effects)).outputs;
    };
    const auto above = outputs_at(kStep);
    const auto below = outputs_at(-kStep);
    for (std::size_t j = 0; j < above.size(); ++j) {
      const double change = (above[j].value - below[j].value).value() * longest / (2.0 * kStep);
      if (std::abs(change) > 0.1 * std::sqrt(fit.variances[n + j]) &&
          std::abs(change) > 1e-3 * longest * std::abs(fit.values[n + j]) &&
          !above[j].quantity.is_deviance())
        fit.values[n + j] = kMissing;
    }
    fit.states[k] = ParameterState::kOnRidge;
    std::ranges::fill(direction, 0.0);
  }
}

// A site with no recapture in a season has a chance of capture of 0, and so fish without limit.
bool learn_unmeasured(const Data& data, const BaseFit& base, Form& form) {
  constexpr double kNoDetection = 1e-3;
  const Array<double> means = mean_detections(data, form, whole_point(base.problem, base.fit));
  const auto values = values_in(base.problem, base.fit);
  const auto lacks = [&](const Subtotal& x) {
    const auto found = values.find(x.quantity(data).label());
    return found != values.end() && std::isnan(found->second);
  };
  bool has_learnt = false;
  for (int t = 0; t < data.season_count(); ++t) {
    for (int site = 0; site < data.site_count(); ++site) {
      const Subtotal all{t, data.site_count() > 1 ? site : kAll};
      Subtotal present = all;
      present.of_present = form.reports_present;
      if (form.measured(t, site) == 0 ||
          (means(t, site) > kNoDetection && !(lacks(all) && lacks(present))))
        continue;
      form.measured(t, site) = 0;
      has_learnt = true;
    }
  }
  return has_learnt;
}

bool learn_ridges(const BaseFit& base, Form& form) {
  const Problem& problem = base.problem;
  bool has_learnt = false;
  for (std::size_t i = 0; i < problem.parameters.size(); ++i) {
    for (Predictor& predictor : form.rates) {
      for (ParameterFields& own : predictor.parameters) {
        if (base.fit.states[i] != ParameterState::kOnRidge ||
            own.parameter().label() != problem.parameters[i].label())
          continue;
        own.estimated = false;
        own.start = base.fit.parameters[i];
        has_learnt = true;
      }
    }
  }
  if (!has_learnt) return false;
  const Statement plain = problem.formulation->at(whole_point(problem, base.fit));
  for (std::size_t k = 0; k < plain.outputs.size(); ++k) {
    if (std::isnan(base.fit.values[problem.parameters.size() + k]) &&
        !std::isnan(plain.outputs[k].value.value()))
      form.withheld.insert(plain.outputs[k].quantity.label());
  }
  return true;
}

}  // namespace

Problem make_problem(const std::shared_ptr<const Data>& data, const Form& form,
                     bool standard_errors) {
  Model::Settings settings = kTapeSettings;
  settings.standard_errors = standard_errors;
  Problem problem = problem_of([data, own = std::make_shared<const Form>(form)](
                                   Model& model) { equations(model, *data, *own); },
                               settings);
  problem.start_root = rough_root(problem, *data, form);
  problem.has_first_starts = true;
  const bool has_survival_by_place =
      form.reported[kSurvival].site || form.reported[kSurvival].group;
  std::erase_if(problem.headline, [&](const std::string& name) {
    if (name == "survival") return has_survival_by_place;
    if (name == "adults" || name == "abundance" || name == "depletion") return !form.counts_absent;
    return !form.has_absence() || name != (data->counts_adults ? "adults_present" : "present");
  });
  return problem;
}

BaseFit settled_fit(const std::shared_ptr<const Data>& data, Form& form, Problem problem,
                    const Fitter& fit) {
  constexpr int kMostRefits = 4;
  BaseFit base{std::move(problem)};
  base.fit = fit(base.problem);
  const bool has_outputs = base.problem.formulation->settings.standard_errors;
  for (int refit = 0; refit < kMostRefits && has_estimates(base.fit.status); ++refit) {
    mark_bent_ridges(base.problem, base.fit);
    const bool loses_absent = form.counts_absent && absence_is_like_death(base.problem, base.fit);
    if (loses_absent) form.counts_absent = false;
    if (!learn_unmeasured(*data, base, form) && !learn_ridges(base, form) && !loses_absent) break;
    Problem next = make_problem(data, form, has_outputs);
    start_near(next, base.problem, base.fit);
    for (Parameter& own : next.parameters) {
      const auto before = std::ranges::find(base.problem.parameters, own.label(), &Quantity::label);
      if (before != base.problem.parameters.end())
        own.start = base.fit.parameters[before - base.problem.parameters.begin()];
    }
    base.problem = std::move(next);
    base.fit = fit(base.problem);
  }
  return base;
}

std::vector<BaseFit> fit_all(Candidates& all, Problem first, const Fitter& fit) {
  const bool has_outputs = first.formulation->settings.standard_errors;
  std::vector<BaseFit> fits;
  fits.push_back(settled_fit(all.data, all.forms[0], std::move(first), fit));
  for (Form& form : std::span(all.forms).subspan(1))
    fits.push_back(settled_fit(all.data, form, make_problem(all.data, form, has_outputs), fit));
  return fits;
}

int parameter_count(const Problem& problem) {
  return static_cast<int>(std::ssize(problem.parameters) -
                          std::ranges::count(problem.parameters, "catch_error", &Quantity::name));
}

std::vector<std::string> rates_at_bounds(const Problem& problem, const Fit& fit) {
  std::vector<std::string> labels;
  for (std::size_t k = 0; k < problem.outputs.size(); ++k) {
    const double p = fit.values[problem.parameters.size() + k];
    if (problem.outputs[k].probability && p > 0.0 && p < 1.0 && std::min(p, 1.0 - p) < kNearBound)
      labels.push_back(problem.outputs[k].label());
  }
  return labels;
}

bool absence_is_like_death(const Problem& problem, const Fit& fit) {
  for (std::size_t k = 0; k < problem.outputs.size(); ++k) {
    const std::string& name = problem.outputs[k].name;
    if (name.starts_with("stay_away") && name != "stay_away_at_length" &&
        fit.values[problem.parameters.size() + k] > kMostStayAway)
      return true;
  }
  return false;
}

}  // namespace gpufish::robust
