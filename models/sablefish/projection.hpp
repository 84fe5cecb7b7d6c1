// The years after the last, with the usual recruits.
#pragma once

#include "models/at_age/per_recruit.hpp"
#include "models/at_age/projection.hpp"
#include "models/sablefish/stock.hpp"

namespace gpufish::sablefish {

// What the catch limits and the projections start from. Its arguments must outlive it.
class Forecast {
 public:
  Forecast(const Data& data, const Settings& settings, const Parameters& par,
           const std::vector<Sex>& stock);

  // The catch limits and the reference points.
  void report_advice(Model& model) const;
  // It reports the rates of the ABC and the OFL, and then the plan's options, numbered from 3.
  void project(Model& model, const at_age::ProjectionPlan& plan) const;

  at_age::PerRecruit female;

 private:
  using BySexAndAge = std::vector<Vector>;

  // Next year's fish, but for its recruits.
  BySexAndAge survivors() const;
  Real yield(const BySexAndAge& fish, const Real& rate) const;
  // `recruits` are of each sex, by year.
  at_age::Trajectory fish_on(const at_age::HarvestRule& rule, Reals recruits) const;
  // The OFL's rate is the one before this.
  int abc_level() const;
  Real b40() const;

  const Data& data_;
  const Settings& settings_;
  const std::vector<Sex>& stock_;
  Vector rates_;             // by level
  Vector known_deviations_;  // of the years that make the usual recruits
  Real usual_recruits_;      // of each sex
};

}  // namespace gpufish::sablefish
