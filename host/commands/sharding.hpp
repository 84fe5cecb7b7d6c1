// What `fit`, `sweep` and `manage` share with `merge`.
#pragma once

#include "host/commands/advice_report.hpp"
#include "host/commands/fit_report.hpp"
#include "host/studies/shard.hpp"

namespace gpufish {

// --shard, as a part of `total` replicates.
Part read_part(Options& options, int total, std::string_view counted_by = "replicates");
// Adds the shard's file, and warns that the run's own results are of that part alone.
void keep_shard(Run& run, const Shard& shard, int total);

// Sums up a fit whose base has been told, and whose replicates are not yet settled.
void conclude_fit(Run& run, Assessed& main, const ReplicatePlan& plan, bool keeps_draws,
                  const std::optional<Advice>& advice = {});

// Sums up management trials.
void report_performance(Run& run, std::span<const RuleTrials> cases, bool keeps_draws);

// Sums up a sweep, one design at a time.
class SweepScores {
 public:
  SweepScores(Run& run, const std::vector<std::string>& columns);

  void add(const DesignTrials& design);
  void finish();

 private:
  Run& run_;
  std::string lines_;
  std::string power_lines_;
  Table table_;
  int designs_ = 0;
  std::int64_t trials_ = 0;
  std::int64_t converged_ = 0;
};

}  // namespace gpufish
