// Plays one wave of a program.
#pragma once

#include "kernels/tape/products.hpp"

namespace gpufish::tape {

// `kTerms` is 0 for long sums.
template <Form kForm, int kTerms, class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_sums(const Team team, const WaveOn<Slots> wave,
                                           const Slots slots) {
  using Number = typename Slots::Number;
  const int* operands = wave.operands + (kTerms == 0 ? wave.steps + 1 : 0);
  const auto* weights = wave.weights + (kForm == Form::kProducts ? 0 : wave.steps);
  const auto plus_term = [&](const Number& sum, std::ptrdiff_t k) {
    if constexpr (kForm == Form::kWeighted) {
      return multiply_add(slots[operands[k]], weights[k], sum);
    } else {
      const auto pair = wide_load<2>(operands + 2 * k);
      if constexpr (kForm == Form::kProducts) {
        return multiply_add(slots[pair[0]], slots[pair[1]], sum);
      } else {
        return multiply_add(slots[pair[0]] * slots[pair[1]], weights[k], sum);
      }
    }
  };
  team.for_each(wave.steps, [&](int i) {
    Number sum(kForm == Form::kProducts ? 0.0 : wave.weights[i]);
    if constexpr (kTerms > 0) {
      GPUFISH_UNROLL
      for (int k = 0; k < kTerms; ++k) sum = plus_term(sum, std::ptrdiff_t{kTerms} * i + k);
    } else {
      // Four sums, so that a term need not wait for the one before.
      Number others[3] = {};
      std::ptrdiff_t k = wave.operands[i];
      const std::ptrdiff_t end = wave.operands[i + 1];
      for (; k + 3 < end; k += 4) {
        sum = plus_term(sum, k);
        GPUFISH_UNROLL
        for (int j = 0; j < 3; ++j) others[j] = plus_term(others[j], k + 1 + j);
      }
      for (; k < end; ++k) sum = plus_term(sum, k);
      sum = sum + (others[0] + others[1] + others[2]);
    }
    slots.set(wave.results[i], sum);
  });
}

template <Form kForm, class Team, class Slots>
GPUFISH_HD void play_sums_of(int terms, const Team& team, const WaveOn<Slots> wave,
                             const Slots slots) {
  static_assert(kShortSum == 3);
  if (terms == 1) return play_sums<kForm, 1>(team, wave, slots);
  if (terms == 2) return play_sums<kForm, 2>(team, wave, slots);
  if (terms == 3) return play_sums<kForm, 3>(team, wave, slots);
  play_sums<kForm, 0>(team, wave, slots);
}

template <Op kOp, class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_function(const Team team, const WaveOn<Slots> wave,
                                               const Slots slots) {
  constexpr int kOperands = arity_of(kOp).operands;
  constexpr int kResults = arity_of(kOp).results;
  team.for_each(wave.steps, [&](int i) {
    typename Slots::Number x[kOperands];
    typename Slots::Number y[kResults];
    GPUFISH_UNROLL
    for (int k = 0; k < kOperands; ++k) x[k] = wave.operand(slots, i * kOperands + k);
    take_step<kOp>(x, y);
    GPUFISH_UNROLL
    for (int k = 0; k < kResults; ++k) slots.set(wave.results[i * kResults + k], y[k]);
  });
}

// Plays the wave if it is of one of the steps from kOp to kLast.
template <Op kOp, Op kLast, class Team, class Slots>
GPUFISH_HD void play_functions(Op op, const Team& team, const WaveOn<Slots> wave,
                               const Slots slots) {
  if (op == kOp) return play_function<kOp>(team, wave, slots);
  if constexpr (kOp != kLast)
    play_functions<static_cast<Op>(static_cast<int>(kOp) + 1), kLast>(op, team, wave, slots);
}

// Any wave but kDatum, kRunningLog and a simulator's own.
template <class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_wave(const Team team, const ProgramView& program,
                                           const Wave& shape, const Slots slots) {
  const WaveOn<Slots> wave(program, shape);
  if (takes_vectors(shape.op)) return play_products(team, program, shape, slots);
  if (shape.op != Op::kSum)
    return play_functions<Op::kExp, Op::kGammaShare>(shape.op, team, wave, slots);
  if (shape.form == Form::kProducts)
    return play_sums_of<Form::kProducts>(shape.operands, team, wave, slots);
  if (shape.form == Form::kGeneral)
    return play_sums_of<Form::kGeneral>(shape.operands, team, wave, slots);
  play_sums_of<Form::kWeighted>(shape.operands, team, wave, slots);
}

}  // namespace gpufish::tape
