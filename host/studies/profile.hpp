// The objective's minimum at fixed values of one parameter, and the 95% interval that it implies.
#pragma once

#include <optional>
#include <utility>

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

class Journal;

struct ProfilePlan {
  int parameter = 0;
  int points = 0;
  std::optional<std::pair<double, double>> range;  // by default, four standard errors either way
  Journal* journal = nullptr;                      // if the run can be resumed
};

struct Profile {
  std::vector<Fit> fits;  // on the grid, in rising order
  // Where the objective has risen by half of chi-square's 95% point, whether or not that is within
  // the grid. NaN if it does not rise so far before the parameter's bound.
  double lower = kMissing;
  double upper = kMissing;
  // These two cover the further fits that the limits took, as well as the grid.
  int failures = 0;
  double lowest_objective = kInfinity;
};

// A part of the objective along the grid, or what one source of data adds to that part.
struct ProfilePart {
  std::string name;
  std::string source;          // empty for the whole part
  std::vector<double> values;  // NaN where a fit did not converge
};

// None for a model with a hand-written gradient. Those with no source add up to the objective.
std::vector<ProfilePart> profile_parts(const Problem& problem, const Profile& profile,
                                       const Machine& machine);

Profile run_profile(const Problem& problem, const Fit& base, const ProfilePlan& plan,
                    const Machine& machine);

}  // namespace gpufish
