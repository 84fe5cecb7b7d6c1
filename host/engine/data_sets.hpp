// Replicates' data that were made elsewhere, as a TMB model's are in R, with their truths.
#pragma once

#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

// An output of an imported model: its objective before any effects are integrated out. It is what
// can be compared with the user's own code, and has no interval.
inline constexpr std::string_view kJointObjective = "joint_objective";

// A point is a whole one, as `whole_point` gives it.
struct DataSets {
  int count = 0;
  bool are_simulated = false;  // by the model itself, from its fit
  std::vector<double> values;  // set by set, without the effects' starts

  // A set's truth is this point, but for the values that it states.
  std::vector<double> truth;
  std::vector<int> stated;            // places in the point, and from its end on among the outputs
  std::vector<double> stated_values;  // set by set
  std::vector<int> unknown;           // places of effects that were drawn but not reported

  // By set: the user's own objective at its truth, and what to say if ours is another.
  std::vector<double> objectives;
  std::function<std::string(int set, double ours, double theirs)> mismatch;

  std::vector<double> true_point(int set) const;
  std::span<const double> values_of(int set) const;
};

// Data for the problem, whose effects start at this point's.
std::vector<double> data_beside(const Problem& problem, std::span<const double> values,
                                std::span<const double> point);

// For each of `count` cases, the outputs with the effects as its point has them.
struct PointAndData {
  std::vector<double> point;
  std::span<const double> values;
};
std::vector<std::vector<double>> outputs_at(const Problem& problem, int count,
                                            const std::function<PointAndData(int)>& case_of,
                                            const Machine& machine);

// Whether they are the same but for rounding. Where the user's value is not finite, any will do.
bool agrees_with(double ours, double theirs);

// [quantity][set], for `count` sets from `first`; NaN where there is no known truth. It refuses a
// set on which the problem's objective is not the user's.
std::vector<std::vector<double>> checked_truths(const Problem& problem, int first, int count,
                                                const Machine& machine);

}  // namespace gpufish
