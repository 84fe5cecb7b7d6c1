// A harvest rule that is the user's own function.
#pragma once

#include <functional>

#include "host/output/table.hpp"

namespace gpufish {

// The catch, or else the rate of fishing, for each trial.
struct OwnAdvice {
  std::vector<double> values;
  bool are_rates = false;
};

// A user's rule, by its name. The table has a row for each trial.
using OwnRule = std::function<OwnAdvice(const std::string&, const Table&)>;

}  // namespace gpufish
