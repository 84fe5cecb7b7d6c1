#include "host/engine/card_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace gpufish {
namespace {

// No card has measured these three. They are cautious guesses, which scripts/check-card can test.
constexpr double kSecondsToStart = 0.5;
constexpr double kEfficiency = 0.5;  // the card's share of its peak, over the processor's
constexpr double kFitsThatFill = 4096;

// At 3 GHz, with two multiplications and two additions a cycle in each lane.
double gigaflops_of(const Processor& cpu) {
  const double lanes =
      cpu.backend == Backend::kAvx512 ? 8 : (cpu.backend == Backend::kAvx2 ? 4 : 1);
  return 3.0 * 4 * lanes * cpu.threads;
}

}  // namespace

bool can_repay_a_start(const Workload& work, const Processor& cpu) {
  return work.core_seconds / cpu.threads > kSecondsToStart;
}

std::string why_card_is_slower(const Workload& work, const Processor& cpu, double card_gigaflops) {
  const double on_cpu = work.core_seconds / cpu.threads;
  const double when_full = kEfficiency * card_gigaflops / gigaflops_of(cpu);
  if (when_full <= 1.0) {
    return fmt::format(
        "this card's peak in double precision is {:.0f} GFLOPS, and it needs twice the {:.0f} of "
        "{} CPU thread{}; --backend cuda takes it all the same",
        card_gigaflops, gigaflops_of(cpu), cpu.threads, cpu.threads == 1 ? "" : "s");
  }
  const double speed_up = when_full * std::min(1.0, work.at_once / kFitsThatFill);
  return kSecondsToStart + on_cpu / speed_up < on_cpu
             ? ""
             : "the job is too small to gain from this card";
}

}  // namespace gpufish
