// Scales a rule as far as a stated risk allows.
#pragma once

#include "host/management/loop.hpp"

namespace gpufish {

struct Tuned {
  Loop::Outcome outcome;
  std::optional<Doubt> doubt;  // if no scale reaches the risk
};

// `run` gives all the trials of a loop.
Tuned tune(Loop loop, const Risk& risk, const std::function<Loop::Outcome(const Loop&)>& run);

}  // namespace gpufish
