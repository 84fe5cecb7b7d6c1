// All the chains of a run: their warm-up, in which they pool what they learn, and their draws.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "host/studies/chain.hpp"
#include "host/studies/mcmc.hpp"

namespace gpufish {

class Ensemble {
 public:
  // It goes on from the plan's journal, if that has entries. The arguments must outlive it.
  Ensemble(const Problem& problem, const Fit& base, const McmcPlan& plan, const Machine& machine);

  void warm_up();
  // Until each chain has made this many moves since warm-up.
  void run_to(std::int64_t moves);
  std::int64_t moves() const { return iteration_ - plan_.warmup; }

  // The plan's number of draws, spread evenly over those moves, with no outputs yet.
  Posterior posterior() const;
  void add_outputs(Posterior& posterior);

 private:
  void share_chains(const std::function<void(ChainMover&, std::span<Chain>)>& work);
  double mean_log_step() const;
  void advance(std::int64_t count, double duration, double gain);
  void run_stage(std::int64_t end, double duration, MetricLearner* learner);
  void keep(std::vector<double> row);
  void save(bool with_metric);
  void restore(const std::vector<double>& entry);

  const Fit& base_;
  const McmcPlan& plan_;
  const Machine& machine_;
  Coordinates coordinates_;
  Metric metric_;
  std::vector<ChainMover> movers_;
  std::vector<Chain> chains_;
  std::int64_t iteration_ = 0;
  std::int64_t last_iteration_;  // as far as is known
  // Every chain's parameters, after each `spacing_` moves. When there are twice as many rows as the
  // plan wants, every other one goes.
  std::vector<std::vector<double>> rows_;
  std::int64_t spacing_;
  std::vector<double> unsaved_;  // rows
  Journal::Clock::time_point saved_at_ = Journal::Clock::now();
};

}  // namespace gpufish
