// The assessments inside management trials: the full model, refitted as the years are added.
#pragma once

#include "host/management/cohort_shears.hpp"
#include "host/management/true_stock.hpp"

namespace gpufish {

// All that a trial's managers have to go on.
struct TrialHistory {
  std::vector<at_age::YearOfData> data;
  std::vector<double> levels;      // of fishing, as they seemed at the time
  std::vector<double> parameters;  // of the last refit; if it failed, where it began
  FishByYear fish;  // the true ones, which guide the searches and cannot move an optimum
};

struct Refit {
  FitSummary summary;
  std::optional<at_age::Outlook<double>> outlook;  // unless it failed
};

// What all trials' searches can learn from one.
struct RefitGuide {
  FitJob job;                 // preconditioned by its Hessian
  std::vector<double> shift;  // from its start to its optimum
  CohortShears shears;
};

class Assessor {
 public:
  // The arguments must outlive it. It records a tape for each assessment that the plan has.
  Assessor(const StockModel& model, const BaseFit& base, const ManagementPlan& plan,
           const Schedule& schedule, const Machine& machine);

  // From the real data.
  const at_age::Outlook<double>& first_outlook() const { return first_outlook_; }
  TrialHistory first_history() const { return {.parameters = base_.fit.parameters}; }

  // For refits to so many new years, from a fit to this one trial. `curvature` is that of its last
  // guide, or the base fit, and is updated.
  RefitGuide guide(int years, const TrialHistory& pilot, Fit& curvature,
                   const Machine& machine) const;
  const Fit& base_fit() const { return base_.fit; }
  // All in one batch, each from its own last fit. It updates their parameters.
  std::vector<Refit> refit(int years, std::size_t rule, const RefitGuide& guide,
                           std::span<TrialHistory* const> trials, const Machine& machine) const;

 private:
  struct Stage {
    Problem problem;                   // whose last outputs are an outlook
    std::vector<int> earlier;          // each parameter's place in the last stage, or -1
    std::vector<int> cohorts;          // as CohortShears takes them
    std::vector<RateParameter> rates;  // the parameters for the new years' fishing
  };

  Stage record(int years) const;
  void link(Stage& stage, int years, const Problem& before) const;
  void set_start(const Stage& stage, const TrialHistory& trial, std::span<const double> shift,
                 Start& start) const;

  const StockModel& model_;
  const BaseFit& base_;
  const Schedule& schedule_;
  ProjectionPlan future_;
  Prospect fitted_;
  at_age::Outlook<double> first_outlook_;
  int outlook_size_ = 0;         // in numbers
  std::map<int, Stage> stages_;  // by the number of new years
};

// False if it lacks some number that this rule needs, such as a rate for which there is no root.
bool is_complete(at_age::Outlook<double> outlook, std::size_t rule);

// Data of the right form, whose values are of no account.
std::vector<at_age::YearOfData> blank_data(const Schedule& schedule, int years);

}  // namespace gpufish
