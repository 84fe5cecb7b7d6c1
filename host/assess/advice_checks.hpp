// Whether a projection, or a management trial, rests on assumptions that agree.
#pragma once

#include "host/assess/assess.hpp"

namespace gpufish {

// The fitted stock, as a plan carries it on. The model must outlive it.
class FutureAtFit {
 public:
  FutureAtFit(const StockModel& model, const Fit& fit, ProjectionPlan plan);

  // That a reference point or a rule supposes other recruits than the future has.
  std::optional<Doubt> mismatch() const;
  double reference() const { return prospect_.outlook.reference.value(); }
  // The rate of fishing that goes with the reference point, as F40 does with B40.
  double reference_rate() const;
  // Below this spawning biomass it is rash to suppose that recruits keep their mean. It is 0 unless
  // they do.
  double lowest_tried() const;

 private:
  at_age::Control<double> values_of_rule(const at_age::Rule& rule) const;
  double unfished(at_age::Benchmark::Kind basis) const;
  double settled_ssb(double level) const;

  const StockModel& model_;
  std::vector<double> parameters_;
  ProjectionPlan plan_;
  Prospect prospect_;
};

// For an option whose median spawning biomass ends below that.
std::string low_stock_warning(const std::string& option);

}  // namespace gpufish
