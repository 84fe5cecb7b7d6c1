// The closed loop: a stock is fished, sampled and assessed, year after year, in many trials at
// once.
#pragma once

#include "host/management/manager.hpp"
#include "host/output/journal.hpp"

namespace gpufish {

// One rule under one truth. All that it refers to must outlive it.
struct Loop {
  const ManagementPlan& plan;
  const Schedule& schedule;
  const Assessor& assessor;
  const OperatingModel& stocks;
  const Departures& truth;
  const HarvestControl& control;
  double scale = 1.0;
  // Without them managers keep their first belief, which serves a rule that takes no notice of it.
  bool has_assessments = true;

  struct Outcome {
    RuleTrials trials;
    std::vector<at_age::YearOfData> written;  // of the last refit of the plan's written trial
  };

  // A trial's results depend on its number alone. `progress` is told of each trial's each year.
  Outcome run(int first_trial, int count, const Machine& machine, Journal* journal,
              const std::function<void(std::int64_t)>& progress) const;
};

}  // namespace gpufish
