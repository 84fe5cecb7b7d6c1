// Many jittered starts in one batch, for objectives with several minima.
#pragma once

#include <cstdint>

#include "host/engine/fit.hpp"
#include "host/engine/machine.hpp"
#include "host/engine/problem.hpp"

namespace gpufish {

// Searches that ended with a small gradient and the same objective.
struct Optimum {
  int best_start;
  int starts;
};

struct Starts {
  std::vector<Fit> fits;        // the first is from the model's own starting values
  std::vector<int> optimum_of;  // by start; -1 if it found none
  std::vector<Optimum> optima;  // lowest first
  Fit best;                     // the lowest point that any search reached, polished

  // How many searches ended at the objective of `best`.
  int reached_best() const;
  bool best_is_rare() const;
};

// A `known` fit of the problem stays the best unless a start finds a lower objective.
Starts run_starts(const Problem& problem, int count, std::uint64_t seed, const Machine& machine,
                  const Fit* known = nullptr);

}  // namespace gpufish
