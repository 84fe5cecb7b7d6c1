// Plays a simulator's program, whose results are one replicate's data.
#pragma once

#include "kernels/tape/waves.hpp"
#include "models/core/variates.hpp"

namespace gpufish::tape {

// operand(k) are the size and then the weights. It sets each result to its share of the sample.
template <class Operand, class Memory>
GPUFISH_HD void draw_shares(RandomStream& stream, const Operand& operand, int count,
                            const int* results, Memory values) {
  draw_multinomial(
      stream, operand(0), count, [&](int k) { return operand(1 + k); },
      [&](int k) -> double& { return values[results[k]]; });
}

template <class Team, class Memory>
GPUFISH_HD void play_draws(const Team& team, const ProgramView& program, const Wave& shape,
                           const StreamKey& key, Memory values) {
  const WaveView<double> wave(program, shape);
  team.for_each(wave.steps, [&](int i) {
    const auto operand = [&](int k) {
      return wave.operand(PlainSlots<Memory>{values}, i * shape.operands + 2 + k);
    };
    RandomStream stream(key, static_cast<std::uint32_t>(operand(-2)),
                        static_cast<std::uint32_t>(operand(-1)));
    const int* results = wave.results + i * shape.results;
    double& drawn = values[results[0]];
    if (shape.op == Op::kNormal) {
      drawn = stream.normal();
    } else if (shape.op == Op::kPoisson) {
      drawn = draw_poisson(stream, operand(0));
    } else if (shape.op == Op::kNegativeBinomial) {
      drawn = draw_negative_binomial(stream, operand(0), operand(1));
    } else if (shape.op == Op::kBinomial) {
      drawn = draw_binomial(stream, operand(0), operand(1));
    } else {
      draw_shares(stream, operand, shape.results - 1, results, values);
    }
    values[results[shape.results - 1]] = stream.position();
  });
}

// `values` has room for the program's slots.
template <class Team, class Memory, class Data>
GPUFISH_HD void simulate(const Team& team, const ProgramView& program, const StreamKey& key,
                         Memory values, Data data) {
  const PlainSlots<Memory> slots{values};
  team.for_each(1, [&](int) { values[0] = 1.0; });
  for (int w = 0; w < program.wave_count; ++w) {
    const Wave wave = program.waves[w];
    if (is_draw(wave.op)) {
      play_draws(team, program, wave, key, values);
    } else if (wave.op >= Op::kFloor) {
      play_functions<Op::kFloor, Op::kToSingle>(wave.op, team, WaveView<double>(program, wave),
                                                slots);
    } else {
      play_wave(team, program, wave, slots);
    }
  }
  team.for_each(program.results,
                [&](int i) { data[i] = values[program.indices[i]] * program.weights[i]; });
}

}  // namespace gpufish::tape
