// Trials differ most in their year classes, and so do their Hessians. A catch ties its rate of
// fishing tightly to the cohorts that make it up, and samples of ages fix a large cohort better
// than a small one. This fits the pilot's Hessian to a trial's cohorts. It only speeds the search.
#pragma once

#include "host/engine/fit_batch.hpp"
#include "host/families/stock_model.hpp"
#include "host/management/schedule.hpp"

namespace gpufish {

// The parameter for one fishery's rate in a new year.
struct RateParameter {
  int year;
  std::size_t series;
  std::size_t fishery;  // among those with a catch
  int place;
};

// By new year and class.
using FishByYear = std::vector<std::vector<double>>;

class CohortShears {
 public:
  CohortShears() = default;
  // `cohorts` are the places of log recruits' parameters, or -1, from the first new year's oldest
  // fish on. The stock and the schedule must outlive it.
  CohortShears(const Prospect& stock, const Schedule& schedule, std::vector<RateParameter> rates,
               std::vector<int> cohorts, const FishByYear& pilot);

  std::vector<Shear> of_trial(const FishByYear& fish) const;

 private:
  std::vector<double> shares_by_age(std::size_t series, const std::vector<double>& fish) const;
  // By cohort, about the curvature in its log.
  std::vector<double> information(const FishByYear& fish) const;

  const Prospect* stock_ = nullptr;
  const Schedule* schedule_ = nullptr;
  std::vector<RateParameter> rates_;
  std::vector<int> cohorts_;
  std::vector<std::vector<double>> pilot_shares_;  // beside the rates
  std::vector<double> pilot_information_;
};

}  // namespace gpufish
