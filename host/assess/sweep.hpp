// Simulated trials of each design in a grid.
#pragma once

#include "host/families/selection.hpp"
#include "host/studies/checkpoint.hpp"
#include "host/studies/grid.hpp"
#include "host/studies/shard.hpp"

namespace gpufish {

struct SweepPlan {
  int trials = 0;  // of each design
  Part part;
  std::uint64_t seed = 0;
};

class Sweep {
 public:
  // It reads every design, so that a fault in the last is found before the first is run. `options`
  // have the settings that the grid does not vary. They and the inputs must outlive it.
  Sweep(Options& options, InputFiles& inputs, DesignGrid grid, const SweepPlan& plan,
        const Machine& machine);
  Sweep(const Sweep&) = delete;
  Sweep& operator=(const Sweep&) = delete;

  const DesignGrid& grid() const { return grid_; }
  const Machine& machine() const { return machine_; }
  const Findings& findings() const { return findings_; }
  // Over all designs.
  std::size_t scored_outputs();
  const std::vector<std::string>& lines() const { return context_.lines; }

  DesignTrials run(int design, Checkpoint* checkpoint = nullptr);

 private:
  void vet(const Design& design, const ReplicatePlan& refits);

  Options& options_;
  DesignGrid grid_;
  SweepPlan plan_;
  Machine machine_;
  DesignContext context_;
  Findings findings_;
};

}  // namespace gpufish
