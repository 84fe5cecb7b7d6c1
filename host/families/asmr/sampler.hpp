// The expected tables of the real fish, and those of simulated ones that are recorded as they were:
// as many are of known age, and those that are removed are noted.
#pragma once

#include "host/families/asmr/expected_tables.hpp"
#include "host/simulation/population.hpp"

namespace gpufish::asmr {

// If so, simulated tables need each capture, and not only the tallies.
inline bool goes_fish_by_fish(const Grid& grid, const Histories& real) {
  return grid.has_removals || real.known_ages() > 0;
}

class Sampler {
 public:
  // `real` must outlive it.
  Sampler(const Grid& grid, const Ageing& ageing, const Histories& real);

  const ibm::Rules& layout() const { return expected_.layout(); }
  std::vector<double> observed(bool by_cohort) const;
  std::vector<double> tables(const Population& population, const Harvest& harvest,
                             bool by_cohort) const;
  bool needs_events() const { return needs_events_; }
  // How `tables` follow from the tallies, unless they need events.
  const TableStore& store(bool by_cohort) const { return expected_.store(by_cohort); }

 private:
  int place_of(const TaggedFish& fish) const {
    return fish.year * layout().classes + layout().length_class(fish.length);
  }
  Histories recorded(const Population& population, const Harvest& harvest) const;

  Grid grid_;
  const Histories& real_;
  ExpectedTables expected_;
  bool needs_events_;
  std::vector<double> shares_known_;  // by year and length class; empty if no age is known
};

}  // namespace gpufish::asmr
