#include "host/families/asmr/sampler.hpp"

#include "models/core/random.hpp"

namespace gpufish::asmr {

Sampler::Sampler(const Grid& grid, const Ageing& ageing, const Histories& real)
    : grid_(grid),
      real_(real),
      expected_(ageing, ageing.biology(), grid.years),
      needs_events_(goes_fish_by_fish(grid, real)) {
  if (real.known_ages() == 0) return;
  struct Count {
    double all = 0.0;
    double known = 0.0;
  };
  std::vector<Count> by_year(grid.years);
  std::vector<Count> by_class(grid.years * layout().classes);
  for (const TaggedFish& fish : real.fish) {
    for (Count* count : {&by_year[fish.year], &by_class[place_of(fish)]}) {
      count->all += 1.0;
      count->known += fish.known_age >= 0 ? 1.0 : 0.0;
    }
  }
  // A class with no marks takes the share of its year.
  for (std::size_t i = 0; i < by_class.size(); ++i) {
    const Count& count = by_class[i].all > 0.0 ? by_class[i] : by_year[i / layout().classes];
    shares_known_.push_back(count.known / std::max(count.all, 1.0));
  }
}

std::vector<double> Sampler::observed(bool by_cohort) const {
  if (needs_events_) return expected_.tables(real_, grid_.has_removals, by_cohort);
  TableStore store = expected_.store(by_cohort);
  store.key.takes_strides = false;  // which only replicates need
  return make_tables(store, expected_.tally(real_));
}

Histories Sampler::recorded(const Population& population, const Harvest& harvest) const {
  Histories histories{real_.first_year, grid_.years};
  RandomStream stream({population.seed, population.replicate, Purpose::kAgeing}, 0);
  for (const ibm::Event& event : harvest.events) {
    if (event.tagged < 0) continue;
    const auto later = static_cast<int>(histories.later_years.size());
    if (event.tagged == event.step) {
      TaggedFish& fish = histories.fish.emplace_back(
          TaggedFish{static_cast<double>(event.length), event.step, later, later});
      if (!shares_known_.empty() && stream.uniform() < shares_known_[place_of(fish)])
        fish.known_age = static_cast<std::int16_t>(event.step - event.recruited);
    } else {
      histories.later_years.push_back(event.step);
      ++histories.fish.back().later_end;
    }
    histories.fish.back().removed = event.died != 0;
  }
  return histories;
}

std::vector<double> Sampler::tables(const Population& population, const Harvest& harvest,
                                    bool by_cohort) const {
  return needs_events_
             ? expected_.tables(recorded(population, harvest), grid_.has_removals, by_cohort)
             : harvest.tables(expected_.store(by_cohort));
}

}  // namespace gpufish::asmr
