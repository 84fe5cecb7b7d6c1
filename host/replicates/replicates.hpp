// Replicates of any kind, from their plan to their results.
#pragma once

#include <cstdint>

#include "host/replicates/kind.hpp"

namespace gpufish {

class Journal;

struct ReplicatePlan {
  int count = 0;
  Resample resample = Resample::kParametric;
  std::uint64_t seed = 0;
  Part part;                   // of `count`, to run here
  Journal* journal = nullptr;  // if the run can be resumed
  bool holds_effects = false;  // at their estimates, if the model has random ones

  const ReplicateKind& kind() const { return kind_of(resample); }
  // A plan without replicates has none of the traits.
  ReplicateKind::Traits traits() const {
    return count > 0 ? kind().traits : ReplicateKind::Traits{};
  }
};

struct Replicates {
  int first = 0;  // the number of fits[0], from 0
  std::vector<FitSummary> fits;
  // [quantity][replicate], NaN where a fit has no estimate.
  std::vector<std::vector<double>> values;
  // Within-replicate variances, laid out likewise. Ageing error needs them, since its spread leaves
  // sampling error out, and given data sets are scored by them. Single precision serves for both.
  std::vector<std::vector<float>> variances;
  // Until simulated populations are settled, `values` are their log errors. These are then the
  // estimates that they were simulated from, and the errors of a second level of populations.
  std::vector<double> centre;
  std::vector<std::vector<double>> second_level;
  // Laid out as the values, for given data sets. NaN where a truth is unknown.
  std::vector<std::vector<double>> truths;

  // Adds the part that follows.
  void append(const Replicates& next);
  int failures() const;
  // The contract's limit is 5%.
  bool too_many_failures() const { return 20 * std::int64_t{failures()} > std::ssize(fits); }
};

Replicates run_replicates(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                          const Machine& machine);
// The two halves of run_replicates. Shards are joined between them.
Replicates fit_replicates(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                          const Machine& machine);
void settle(Replicates& replicates, const ReplicatePlan& plan);

}  // namespace gpufish
