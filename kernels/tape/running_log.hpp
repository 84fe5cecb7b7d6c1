// The step behind `running_log_sum`, with its hand-written slope. Spelled out on the tape it makes
// the main job a sixth slower.
#pragma once

#include "kernels/tape/waves.hpp"

namespace gpufish::tape {

template <class Team, class Slots, class Source>
GPUFISH_NOINLINE GPUFISH_HD void play_running_logs(const Team team, const WaveOn<Slots> wave,
                                                   const Slots slots, const Source data) {
  using Number = typename Slots::Number;
  const int* operands = wave.operands + wave.steps + 1;
  const auto* weights = wave.weights + wave.steps;
  team.for_each(wave.steps, [&](int i) {
    const int first = wave.operands[i];
    Number running = slots[operands[first]] * weights[first];
    Number total(0.0);
    Number slope(0.0);
    for (int k = first + 1; k < wave.operands[i + 1]; ++k) {
      const ValueIn<decltype(slots.values)> count = data[operands[k]];
      running = running + count * weights[k];
      const Number safe = select(is_zero(count), Number(1.0), running);
      total += count * log(safe);
      slope += count / safe;
    }
    slots.set(wave.results[2 * i], total);
    slots.set(wave.results[2 * i + 1], slope);
  });
}

}  // namespace gpufish::tape
