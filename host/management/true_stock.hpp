// The operating model: each trial's true stock, and the data that it gives.
#pragma once

#include "host/assess/stock_draws.hpp"
#include "host/management/plan.hpp"
#include "host/management/schedule.hpp"

namespace gpufish {

// A trial's random numbers. They hang on neither the rule nor the truth.
class TrialNoise {
 public:
  // The series' errors follow these.
  enum Source { kTaking, kShortcut, kFirstSeries };

  TrialNoise(std::uint64_t seed, int trial, bool is_quiet);

  bool is_quiet() const { return is_quiet_; }
  // Those of a projection's draw with the same number.
  double next_recruits() { return is_quiet_ ? 0.0 : recruits_.normal(); }
  // A year may be -1, for the last of the real data.
  RandomStream stream(int year, std::size_t source) const;
  // Lognormal, with a median of 1.
  double factor(int year, std::size_t source, double cv) const;

 private:
  StreamKey key_;
  RandomStream recruits_;
  bool is_quiet_;
};

struct TrueStock {
  struct View {
    std::vector<double> weights;
    double q = 1.0;
    double power = 1.0;
  };

  at_age::Outlook<double> now;
  std::vector<View> views;  // by series
};

class OperatingModel {
 public:
  // `base` is a fit of `assessment` with a covariance. Both must outlive it, as must the schedule.
  OperatingModel(const Assessment& assessment, const Selection& selection, const BaseFit& base,
                 const ManagementPlan& plan, const Departures& truth, const Schedule& schedule,
                 const Machine& machine);

  // Those of a projection's draws with the same numbers; without noise, each is the fit.
  std::vector<TrueStock> stocks(int first, int count, bool is_quiet, const Machine& machine) const;

  // Of a year whose recruits have come, and which is fished at this level.
  at_age::YearOfData observe(const TrueStock& stock, double level, int year,
                             const Departures& truth, const TrialNoise& noise,
                             bool with_samples) const;

 private:
  std::vector<double> sample(std::size_t series, const std::vector<double>& seen, int year,
                             const TrialNoise& noise) const;

  const BaseFit& base_;
  const Schedule& schedule_;
  Problem flattened_;  // its outputs are a TrueStock's numbers
  at_age::Outlook<double> shape_;
  std::vector<Array<double>> readings_;  // by series
  std::optional<StockDraws> draws_;      // unless there is no noise
};

// Adds each of its numbers to the model's outputs, and takes them back from there.
void report_outlook(Model& model, const at_age::Outlook<Real>& outlook);
at_age::Outlook<double> outlook_like(const at_age::Outlook<double>& shape,
                                     const std::function<double()>& next_output);

// The plan, as the true stock follows it.
ProjectionPlan true_future(const ManagementPlan& plan, const Departures& truth);

}  // namespace gpufish
