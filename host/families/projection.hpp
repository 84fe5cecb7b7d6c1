// A model that is carried on past its data, and the options that ask for one.
#pragma once

#include "host/engine/problem.hpp"
#include "host/input/options.hpp"
#include "models/at_age/projection.hpp"

namespace gpufish {

using at_age::ProjectionPlan;

struct ProjectionSupport {
  std::string refusal;   // why there can be none
  bool has_msy = false;  // Fmsy, Bmsy and B0 need a stock-recruit curve
};

struct Projection {
  // It has the fit's parameters and then the future recruits'. Its outputs are those of
  // at_age::report_trajectory for each option, and then the reference point.
  Problem problem;
  std::vector<std::string> own_options;  // the model's, which come before the plan's
  std::vector<std::string> warnings;
};

std::vector<OptionSpec> projection_options();

inline constexpr int kMostFutureYears = 100;

// What a projection and a management trial have in common: the rules, the reference point, the
// recruits and the first catches. `first_year` is that after the data, or 0 if it is not known.
ProjectionPlan read_future(Options& options, int years, bool has_msy, int first_year);

// Empty without --project.
std::optional<ProjectionPlan> read_projection_plan(Options& options, bool has_msy,
                                                   int first_year = 0);

}  // namespace gpufish
