// What makes one kind of replicate differ from another. docs/intervals.md describes each.
#pragma once

#include <map>
#include <optional>

#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"
#include "host/replicates/part.hpp"

namespace gpufish {

struct ReplicatePlan;
struct Replicates;

enum class IntervalRule {
  kErrors,     // from the replicates' errors about their truth
  kRubin,      // from their spread and their own variances
  kQuantiles,  // their central 95%
};

struct ReplicateSummary {
  std::string line;
  std::map<std::string, std::int64_t> counts;  // for run.json
};

class ReplicateKind {
 public:
  struct Traits {
    std::string_view name;
    bool needs_fish = false;  // individual records
    // Whether their median is the estimate. If not, they only measure the base fit's error.
    bool corrects_the_fit = false;
    bool fit_is_truth = false;  // so that they show the estimator's bias
    bool replaces_the_estimator = false;
    IntervalRule interval = IntervalRule::kErrors;
  };

  explicit ReplicateKind(const Traits& own) : traits(own) {}
  virtual ~ReplicateKind() = default;

  // Fills `result`, which has its sizes already.
  virtual void run(const Problem& problem, const Fit& base, const ReplicatePlan& plan,
                   const Machine& machine, Replicates& result) const = 0;
  // Whatever needs all parts of a run together. `total` is their count of replicates.
  virtual void settle(Replicates& /*replicates*/, int /*total*/) const {}
  // How a back end draws its data, if one does.
  virtual std::optional<Draws> draws(const Problem& /*problem*/,
                                     std::span<const double> /*parameters*/) const {
    return {};
  }
  virtual ReplicateSummary summary(const Replicates& replicates) const;

  const Traits traits;
};

const ReplicateKind& kind_of(Resample resample);
// In the order of Resample.
std::vector<std::string_view> resample_names();

}  // namespace gpufish
