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
  // The rate of fishing that goes with the reference point, as F40 does with B40.
  double reference_rate() const;
  // If recruits keep their mean while an option's median spawning biomass falls to this.
  void warn_of_low_stock(Findings& findings, const std::string& option, double ssb) const;

 private:
  at_age::Control<double> values_of_rule(const at_age::Rule& rule) const;
  double unfished(at_age::Benchmark::Kind basis) const;
  double settled_ssb(double level) const;

  const StockModel& model_;
  std::vector<double> parameters_;
  ProjectionPlan plan_;
  Prospect prospect_;
};

}  // namespace gpufish
