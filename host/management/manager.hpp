// One trial's managers: what they believe of the stock, and the catch that their rule advises.
#pragma once

#include "host/management/assessor.hpp"

namespace gpufish {

struct Manager {
  TrialHistory history;
  at_age::Outlook<double> belief;  // the last assessment, carried on by the reported catches
  std::vector<double> reported;    // by year
  double advice = 0.0;
  bool has_failed = false;  // in its last refit

  // The assessment is of the end of so many new years.
  void believe(at_age::Outlook<double> assessed, std::size_t years);
  void pass_year(double reported_catch);
};

class HarvestControl {
 public:
  // For the plan's rule of this number. The arguments must outlive it.
  HarvestControl(const ManagementPlan& plan, const Schedule& schedule, std::size_t number,
                 const Options& options);

  std::size_t number() const { return number_; }
  const at_age::Rule& rule() const { return plan_.future.rules[number_]; }
  bool needs_assessments() const;
  bool is_own() const { return rule().kind == at_age::Rule::Kind::kOwn; }

  // Sets each manager's advice for a year, from 0. Their beliefs have its recruits.
  void advise(std::span<Manager* const> managers, int first_trial, int year, double scale,
              bool is_pilot, const Machine& machine) const;

 private:
  double wanted(const Manager& manager, int year, double scale) const;
  // Of its last few values, real or simulated, that have reached the managers by a year.
  double recent_index(std::size_t series, const TrialHistory& history, int year,
                      std::size_t few) const;
  OwnAdvice ask_user(std::span<Manager* const> managers, int first_trial, int year) const;

  const ManagementPlan& plan_;
  const Schedule& schedule_;
  std::size_t number_;
  std::size_t index_ = 0;  // the series that an index rule follows
};

}  // namespace gpufish
