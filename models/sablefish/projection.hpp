// The years after the last, with the usual recruits.
#pragma once

#include "models/at_age/outlook.hpp"
#include "models/sablefish/stock.hpp"

namespace gpufish::sablefish {

// What the catch limits and the projections start from. Its arguments must outlive it.
class Forecast {
 public:
  Forecast(const Data& data, const Settings& settings, const Parameters& par,
           const std::vector<Sex>& stock);

  // The catch limits and the reference points.
  void report_advice(Model& model) const;
  Real spawning_biomass(int y) const;
  // Both sexes are fished at its level.
  at_age::Outlook<Real> outlook(const at_age::ProjectionPlan& plan) const;
  // It reports the rates of the ABC and the OFL, and then the plan's options, numbered from 3.
  void project(Model& model, const at_age::ProjectionPlan& plan) const;

  at_age::PerRecruit female;

 private:
  // Without its recruits, controls and reference point.
  at_age::Outlook<Real> survivors() const;
  // The OFL's rate is the one before this.
  int abc_level() const;
  Real b40() const;

  const Data& data_;
  const Settings& settings_;
  const std::vector<Sex>& stock_;
  Vector rates_;             // by level
  Vector known_deviations_;  // of the years that make the usual recruits
  Real usual_recruits_;      // of each sex
  Real mu_f_;
};

}  // namespace gpufish::sablefish
