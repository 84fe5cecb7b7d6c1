// The assessments inside management trials: the full model, refitted as the years are added.
#pragma once

#include "host/engine/fit_batch.hpp"
#include "host/management/true_stock.hpp"

namespace gpufish {

// All that a trial's managers have to go on.
struct Evidence {
  std::vector<at_age::YearOfData> data;
  std::vector<double> levels;      // of fishing, as they seemed at the time
  std::vector<double> parameters;  // of the last refit; if it failed, where it began
};

struct Refit {
  FitSummary summary;
  std::optional<at_age::Outlook<double>> outlook;  // unless it failed
};

class Assessor {
 public:
  // The arguments must outlive it. It records a tape for each assessment that the plan has.
  Assessor(const StockModel& model, const BaseFit& base, const ManagementPlan& plan,
           const Schedule& schedule, const Machine& machine);

  // From the real data.
  const at_age::Outlook<double>& first_outlook() const { return first_outlook_; }
  Evidence first_evidence() const { return {.parameters = base_.fit.parameters}; }

  // A job for refits to so many new years, which takes its Hessian from this one trial.
  FitJob job_like(int years, const Evidence& pilot, const Machine& machine) const;
  // All in one batch, each from its own last fit. It updates their parameters.
  std::vector<Refit> refit(int years, FitJob job, std::span<Evidence* const> trials,
                           const Machine& machine) const;

 private:
  struct Stage {
    struct Rate {
      int year;
      std::size_t series;
      std::size_t fishery;  // among those with a catch
      std::size_t place;
    };

    Problem problem;           // whose last outputs are an outlook
    std::vector<int> earlier;  // each parameter's place in the last stage, or -1
    std::vector<Rate> rates;   // the parameters for the new years' fishing
  };

  Stage record(int years) const;
  void link(Stage& stage, int years, const Problem& before) const;
  void set_start(const Stage& stage, const Evidence& trial, Start& start) const;

  const StockModel& model_;
  const BaseFit& base_;
  const Schedule& schedule_;
  ProjectionPlan future_;
  at_age::Outlook<double> first_outlook_;
  int outlook_size_ = 0;         // in numbers
  std::map<int, Stage> stages_;  // by the number of new years
};

// Data of the right form, whose values are of no account.
std::vector<at_age::YearOfData> blank_data(const Schedule& schedule, int years);

}  // namespace gpufish
