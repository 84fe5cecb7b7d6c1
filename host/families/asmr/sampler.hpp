// The expected tables of the real fish, and those of simulated ones that are recorded as they were:
// as many are of known age, and those that are removed are noted.
#pragma once

#include "host/families/asmr/expected_tables.hpp"
#include "host/simulation/population.hpp"

namespace gpufish::asmr {

struct Sample {
  Harvest harvest;
  std::vector<double> tables;
};

class Sampler {
 public:
  // `real` must outlive it.
  Sampler(const Grid& grid, const Ageing& ageing, const Histories& real);

  const ibm::Rules& layout() const { return expected_.layout(); }
  std::vector<double> observed(bool by_cohort) const;
  Sample sample(const Population& population, bool by_cohort, const Machine& machine) const;

 private:
  bool goes_fish_by_fish() const { return grid_.has_removals || !shares_known_.empty(); }
  int place_of(const TaggedFish& fish) const {
    return fish.year * layout().classes + layout().length_class(fish.length);
  }
  Histories recorded(const Population& population, const Harvest& harvest) const;

  Grid grid_;
  const Histories& real_;
  ExpectedTables expected_;
  std::vector<double> shares_known_;  // by year and length class; empty if no age is known
};

}  // namespace gpufish::asmr
