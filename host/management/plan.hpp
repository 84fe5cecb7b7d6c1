// What management trials are asked, and the options that ask it.
#pragma once

#include "host/families/projection.hpp"
#include "host/management/own_rule.hpp"
#include "host/studies/performance.hpp"

namespace gpufish {

struct ManagementPlan {
  ProjectionPlan future;  // with the years and the rules
  int trials = 0;
  std::uint64_t seed = 0;
  std::vector<Departures> truths;

  int assess_every = 1;
  int data_lag = 0;
  // If there is one, managers are given the truth with errors of this CV, and nothing is refitted.
  std::optional<double> shortcut;
  std::optional<double> max_change;
  double catch_error = 0.0;          // a CV
  std::optional<Risk> risk;          // to tune each rule to
  std::optional<int> written_trial;  // from 0
  OwnRule own_rule;

  int years() const { return future.years; }
  bool is_assessed_after(int year) const {
    return (year + 1) % assess_every == 0 && year >= data_lag;
  }
};

std::vector<OptionSpec> management_options();

// `first_year` is that after the data.
ManagementPlan read_management(Options& options, bool has_curve, int first_year, OwnRule own_rule);

}  // namespace gpufish
