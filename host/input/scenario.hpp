// Sampling scenarios: named filters that say which capture records were never made.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/input/options.hpp"
#include "host/input/records.hpp"

namespace gpufish {

struct Condition {
  Setting source;
  std::string column;               // or "month", or "year" for the model year
  std::vector<std::string> values;  // if empty, the range applies
  Range range;
};

enum class ScenarioRule {
  kRecords,  // matching records go, and fish are tabulated afresh
  kFish,     // a fish goes if all its records match, and otherwise keeps them all
};

struct Scenario {
  std::string name;
  // A record matches if it meets every condition of any one filter.
  std::vector<std::vector<Condition>> filters;
  ScenarioRule rule = ScenarioRule::kRecords;
};

// From the [scenarios] table of the settings file, in its order. If `comparing`, the rule may be
// "both", which gives each scenario twice.
std::vector<Scenario> read_scenarios(Options& options, bool comparing);

// The captures that remain. `file` is the text that the records were read from. Conditions that
// look mistaken add to `warnings`.
std::vector<Capture> apply_scenario(const Scenario& scenario, const Records& records,
                                    const TextFile& file, int first_month,
                                    std::vector<std::string>& warnings);

}  // namespace gpufish
