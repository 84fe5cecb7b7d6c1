// Whether a card should be faster than the processor at a job. It rests on their peak speeds in
// double precision, and not on a timing, so that the same command on the same machine always
// chooses alike.
#pragma once

#include <string>

#include "kernels/backend.hpp"

namespace gpufish {

struct Workload {
  double core_seconds = 0.0;
  double at_once = 0.0;  // fits or fish that do not wait on one another
};

struct Processor {
  Backend backend;
  int threads;
};

// Asked first, since even a question about a card takes the time to start it.
bool can_repay_a_start(const Workload& work, const Processor& cpu);
// Empty if the card would be faster.
std::string why_card_is_slower(const Workload& work, const Processor& cpu, double card_gigaflops);

}  // namespace gpufish
