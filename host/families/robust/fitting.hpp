// A form as the engine sees it, and its fit.
#pragma once

#include "host/families/robust/setup.hpp"
#include "models/tape/model.hpp"

namespace gpufish::robust {

using Fitter = std::function<Fit(Problem&)>;

// The tape grows only in step with the tallies, which have a limit of their own.
inline const Model::Settings kTapeSettings{.spare_operands = 7'000'000};

Problem make_problem(const std::shared_ptr<const Data>& data, const Form& form,
                     bool standard_errors = true);

// Where a fit shows that the data cannot give something, the form learns to do without it: a
// parameter on a ridge is held, and what changes along the ridge is withheld. `problem` is the
// form's.
BaseFit settled_fit(const std::shared_ptr<const Data>& data, Form& form, Problem problem,
                    const Fitter& fit);

// The same for each form. `first` is the first one's problem.
std::vector<BaseFit> fit_all(Candidates& all, Problem first, const Fitter& fit);

// As AICc counts them.
int parameter_count(const Problem& problem);
// The labels of the rates that are at 0 or 1.
std::vector<std::string> rates_at_bounds(const Problem& problem, const Fit& fit);
// Above this, a fish that is away cannot be told from a dead one.
inline constexpr double kMostStayAway = 0.9;
bool absence_is_like_death(const Problem& problem, const Fit& fit);

}  // namespace gpufish::robust
