#include "host/simulation/design.hpp"

namespace gpufish {

void Design::make_trials(std::uint64_t seed, std::uint32_t first, bool keeps_fish,
                         const Machine& machine, std::span<Trial> trials) const {
  const FishDesign* fish = as_fish();
  const Machine threads{.threads = machine.threads};
  if (fish == nullptr) {
    return for_each_task(static_cast<int>(trials.size()), threads, [&](int i) {
      trials[i] = trial(seed, first + i, keeps_fish, machine.alone());
    });
  }
  while (!trials.empty()) {
    std::vector<Population> populations(
        std::min(machine.populations_at_once(keeps_fish), trials.size()));
    const auto count = static_cast<int>(populations.size());
    for_each_task(count, threads, [&](int i) {
      populations[i] = fish->population(seed, first + i);
      populations[i].tables = fish->tables();
    });
    const std::vector<Harvest> harvests = simulate(populations, keeps_fish, machine);
    for_each_task(count, threads, [&](int i) {
      trials[i] = fish->trial_of(populations[i], harvests[i]);
      trials[i].on_device = harvests[i].on_device;
    });
    trials = trials.subspan(count);
    first += count;
  }
}

std::vector<OptionSpec> simulator_options() {
  constexpr std::string_view kBoth = "simulate sweep";
  return {
      {"simulator", "age|length|model",
       "Fish by age, fish by length, or the equations of --model [by model]", kBoth},
      {"start", "nothing|fit", "From the settings alone, or from a fit to --data [by simulator]",
       kBoth},
      {"years", "N", "Years of sampling [21; from a fit 10; length 23]", kBoth},
      {"recruits", "N,...", "Median recruits, for all years or each [2500; length 300]", kBoth},
      {"recruit-sd", "X", "Log-scale sd of recruits between years [0; length 0.9]", kBoth},
      {"recruit-change", "X", "Factor on the recruits of one year [1]", kBoth},
      {"recruit-change-year", "YEAR", "That year", kBoth},
      {"recruit-change-lasts", "", "The change also holds in every later year", kBoth},
      {"capture", "P,...",
       "Peak capture probability, for all years or each [0.25]; robust: a formula", kBoth},
      {"true-mortality", "X", "Mortality of the simulated fish [--mortality; length 0.08]", kBoth},
      {"selectivity", "X,...", "Age: by age; the last value holds for older fish", kBoth},
      {"selectivity-file", "FILE", "Age: a table of selectivities, a row an age", kBoth},
      {"selectivity-column", "N", "Age: its column [1]", kBoth},
      {"size-cv", "X", "Age: CV of length between fish [--length-cv]", kBoth},
      {"assigned-age", "HOW", "Age: true, length, key or matrix, for tables [true]", kBoth},
      {"tag-loss", "P", "Chance of losing a tag in a year [0]", kBoth},
      {"retagged", "scar|old-tag", "The records show which fish had lost a tag", "simulate"},
      {"handling-death", "P", "Chance of dying after a capture [0]", kBoth},
      {"mortality-sd", "X", "Log-scale sd of mortality between years [0]", kBoth},
      {"capture-cv", "X", "CV of capture probability between fish [0]", kBoth},
      {"covariate", "X,...", "A value for each year, such as turbidity", kBoth},
      {"covariate-on", "RATE", "What it acts on: capture, recruitment or mortality [capture]",
       kBoth},
      {"covariate-effect", "X", "Its effect on the log odds of peak capture, or on a log [1]",
       kBoth},
      {"first-recruit-year", "YEAR", "Length: first year with recruits [39 before sampling]",
       kBoth},
      {"recruit-length-cm", "MEAN,SD,...", "Length: of recruits [4,0.4]", kBoth},
      {"linf-cm", "MEAN,SD,...", "Length: asymptotic length [40,4]", kBoth},
      {"gear-cm", "L50,SCALE,...", "Length: logistic selectivity [10,1.5]", kBoth},
      {"effort", "LOW,SWING,PHASE,...",
       "Length: the cycle of effort [0.04,0.16,0.5]; robust: a table", kBoth},
      {"tag-length-cm", "X", "Length: smallest tagged [15]", kBoth},
  };
}

}  // namespace gpufish
