// The recruits and capture probabilities from which `--resample population` simulates fish.
#pragma once

#include "host/families/asmr/sampler.hpp"

namespace gpufish::asmr {

struct FittedWorld {
  std::vector<double> recruits;  // by Grid::cohort
  std::vector<double> capture;   // by year and age, for fish long enough to tag
  std::vector<double> removal;   // the same, of the catch; empty if none is removed

  // Whether it exists, and is within the simulator's limit.
  bool can_be_simulated() const;
  // Multiplies each figure by its counterpart.
  void scale(const FittedWorld& factors);
};

class WorldMaker {
 public:
  // `ageing` and `real` must outlive it.
  WorldMaker(const Grid& grid, const Ageing& ageing, const Histories& real)
      : grid_(grid), ageing_(ageing), sampler_(grid, ageing, real) {}

  const Sampler& sampler() const { return sampler_; }

  // As `size_cohorts` finds it in some expected tables, unless it has `found` them already. Empty
  // if they have no recaptures.
  FittedWorld estimate(std::span<const double> data, double mortality,
                       const std::optional<CohortSizes>& found = {}) const;

  // Sorting lengths into ages distorts that estimate: it can treble the oldest cohorts. Fish
  // simulated from it would be distorted twice, and so misstate the bias. These are the factors
  // that turn it into a world whose own estimate is the one that was observed (Kuk 1995).
  FittedWorld corrections(std::span<const double> data, double mortality, std::uint64_t seed,
                          const Machine& machine) const;

  // The log-scale sd of year classes about their trend, beyond the noise of counting them.
  double recruitment_sd(const FittedWorld& world, std::span<const double> data) const;

  Population population(const FittedWorld& fitted, double mortality) const;

 private:
  Grid grid_;
  const Ageing& ageing_;
  Sampler sampler_;
};

// Lengths blur neighbouring year classes, so the real ones differ from any estimate in ways that
// the data cannot show. Each simulated population has year classes of its own, to carry that error.
void vary_year_classes(double log_sd, Population& population);

}  // namespace gpufish::asmr
