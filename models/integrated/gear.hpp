// The chance of capture: a year's, for the fish that are easiest to catch, times selectivity.
#pragma once

#include "models/integrated/data.hpp"
#include "models/tape/model.hpp"

namespace gpufish::integrated {

class Gear {
 public:
  // It declares the parameters.
  Gear(Model& model, const Data& data, const Form& form);

  // Selectivity is under 1. It depends on a fish's length, its age's mean length, and its youth.
  Real selectivity(const Real& log_length, const Real& log_mean_length, const Real& youth) const {
    return exp(log_selectivity(log_length + by_age_ * (log_mean_length - log_length)) +
               by_youth_ * youth - log_youth_peak_);
  }
  // Fish are of one kind, or of three that differ in catchability.
  int kinds() const { return static_cast<int>(shares_.size()); }
  double share(int kind) const { return shares_[kind]; }
  const Real& capture(int year, int kind) const { return capture_(year, kind); }
  const Real& capture_cv() const { return capture_cv_; }
  Real log_selectivity(const Real& log_length) const;

 private:
  void declare_selectivity(Model& model, const Data& data);
  Vector declare_catchability(Model& model, const Form& form);

  // The curve is a staircase in log length, whose steps are rounded until it is smooth.
  std::vector<double> steps_;
  double step_width_ = 0.0;
  Vector rises_;
  Real log_peak_;  // above the level at the middle step
  Real log_first_;
  Real by_age_;
  Real by_youth_;
  Real log_youth_peak_;
  std::vector<double> shares_{1.0};
  Real capture_cv_;
  Array<> capture_;
};

}  // namespace gpufish::integrated
