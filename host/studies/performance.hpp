// What management trials gave, and the measures that sum them up. docs/management.md defines each.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/studies/scores.hpp"

namespace gpufish {

// How the simulated stock differs from the assessment's assumptions.
struct Departures {
  double mortality = kMissing;  // where they are missing, it is as fitted
  double steepness = kMissing;
  double q_drift = 0.0;     // a share a year
  double unreported = 0.0;  // as a share of the reported catch

  std::string text() const;
};

struct TrialYear {
  double caught = kMissing;  // reported or not
  double advice = kMissing;
  double ssb = kMissing;
  double f = kMissing;
  double reference = kMissing;  // the true one
  // Of the assessment whose data end in this year, if there was one.
  double estimate = kMissing;
  double objective = kMissing;
  double status = 0.0;  // of its refit, as in Status

  bool is_below() const { return ssb < reference; }
  bool was_refitted() const;
  bool has_failed() const;
};

// One rule under one truth.
struct RuleTrials {
  std::string rule;
  Departures truth;
  double scale = 1.0;  // of the rule's rate or catch
  int first_year = 0;
  int years = 0;
  int first_trial = 0;
  std::vector<TrialYear> results;  // [trial][year]

  int trials() const { return static_cast<int>(results.size()) / years; }
  const TrialYear& at(int trial, int year) const {
    return results[std::size_t{1} * trial * years + year];
  }
};

// Some of the years, counted from 0.
struct Period {
  int first;
  int end;
};

inline Period early_years(int years) { return {0, (years + 1) / 2}; }
inline Period late_years(int years) { return {years / 2, years}; }

struct Performance {
  Score mean_catch;
  Score catch_change;
  Score final_ssb;
  Score chance_below;
  Score chance_ever_below;
  Score ssb_error;
  Score failed_fits;
};

Performance performance_of(const RuleTrials& trials, Period period);

// A chance that a rule is to keep within.
struct Risk {
  double chance = 0.0;
  bool is_ever = false;  // in any year, and not in the worst one
  bool is_late = false;
};

// It is 0 or more where the risk is met, and unlike the chance it changes smoothly with a rule.
double safety_margin(const RuleTrials& trials, const Risk& risk);

}  // namespace gpufish
