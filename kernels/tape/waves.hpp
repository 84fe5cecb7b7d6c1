// Plays one wave of a program. `Slots` holds plain numbers or dual ones.
#pragma once

#include "kernels/tape/program.hpp"
#include "models/core/team.hpp"

namespace gpufish::tape {

GPUFISH_HD inline double multiply_add(double x, double y, double z) { return x * y + z; }

template <class T>
GPUFISH_HD Dual<T> multiply_add(const Dual<T>& x, const Dual<T>& y, const Dual<T>& z) {
  return {multiply_add(x.value, y.value, z.value),
          multiply_add(x.tangent, y.value, multiply_add(x.value, y.tangent, z.tangent))};
}
template <class T>
GPUFISH_HD Dual<T> multiply_add(const Dual<T>& x, double y, const Dual<T>& z) {
  return {multiply_add(x.value, y, z.value), multiply_add(x.tangent, y, z.tangent)};
}

template <class Value>
struct PlainSlots {
  using Number = Value;
  Value* values;
  const Value* source = values;  // or the data

  GPUFISH_HD const Value& operator[](int slot) const { return source[slot]; }
  GPUFISH_HD void set(int slot, const Value& x) const { values[slot] = x; }
};

template <class Value>
struct DualSlots {
  using Number = Dual<Value>;
  Value* values;
  Value* tangents;

  GPUFISH_HD Number operator[](int slot) const { return {values[slot], tangents[slot]}; }
  GPUFISH_HD void set(int slot, const Number& x) const {
    values[slot] = x.value;
    tangents[slot] = x.tangent;
  }
};

// A wave's own part of a program's arrays.
struct WaveView {
  GPUFISH_HD WaveView(const ProgramView& program, const Wave& wave)
      : results(program.indices + wave.first_index),
        operands(results + wave.steps * wave.results),
        weights(program.weights + wave.first_weight),
        steps(wave.steps) {}

  // Of a step that is no sum or matrix, counted through the whole wave.
  template <class Slots>
  GPUFISH_HD auto operand(const Slots& slots, int i) const {
    using Number = typename Slots::Number;
    return multiply_add(slots[operands[i]], weights[2 * i], Number(weights[2 * i + 1]));
  }

  const int* results;
  const int* operands;
  const double* weights;
  int steps;
};

// `kTerms` is 0 for long sums.
template <Form kForm, int kTerms, class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_sums(const Team team, const WaveView wave,
                                           const Slots slots) {
  using Number = typename Slots::Number;
  const int* operands = wave.operands + (kTerms == 0 ? wave.steps + 1 : 0);
  const double* weights = wave.weights + (kForm == Form::kProducts ? 0 : wave.steps);
  const auto plus_term = [&](const Number& sum, std::ptrdiff_t k) {
    if constexpr (kForm == Form::kWeighted) {
      return multiply_add(slots[operands[k]], weights[k], sum);
    } else if constexpr (kForm == Form::kProducts) {
      return multiply_add(slots[operands[2 * k]], slots[operands[2 * k + 1]], sum);
    } else {
      return multiply_add(slots[operands[2 * k]] * slots[operands[2 * k + 1]], weights[k], sum);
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
GPUFISH_HD void play_sums_of(int terms, const Team& team, const WaveView wave, const Slots slots) {
  static_assert(kShortSum == 3);
  if (terms == 1) return play_sums<kForm, 1>(team, wave, slots);
  if (terms == 2) return play_sums<kForm, 2>(team, wave, slots);
  if (terms == 3) return play_sums<kForm, 3>(team, wave, slots);
  play_sums<kForm, 0>(team, wave, slots);
}

// The rows of a block share their loads, and their sums do not wait for one another.
template <class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_matrix(const Team team, const ProgramView& program,
                                             const Wave shape, const Slots slots) {
  const WaveView wave(program, shape);
  const int* blocks = program.indices + shape.first_block;
  const double* entries = program.weights;
  team.for_each(wave.steps, (shape.results + kBlockRows - 1) / kBlockRows, [&](int i, int b) {
    const int* vector = wave.operands + i * shape.operands;
    const double* column = entries + blocks[3 * b + 2];
    typename Slots::Number sums[kBlockRows] = {};
    for (int k = blocks[3 * b], end = blocks[3 * b + 1]; k < end; ++k, column += kBlockRows) {
      const auto x = slots[vector[k]];
      GPUFISH_UNROLL
      for (int j = 0; j < kBlockRows; ++j) sums[j] = multiply_add(x, column[j], sums[j]);
    }
    GPUFISH_UNROLL
    for (int j = 0; j < kBlockRows; ++j) {
      const int row = b * kBlockRows + j;
      if (row < shape.results) slots.set(wave.results[i * shape.results + row], sums[j]);
    }
  });
}

template <Op kOp, class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_function(const Team team, const WaveView wave,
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
GPUFISH_HD void play_functions(Op op, const Team& team, const WaveView wave, const Slots slots) {
  if (op == kOp) return play_function<kOp>(team, wave, slots);
  if constexpr (kOp != kLast)
    play_functions<static_cast<Op>(static_cast<int>(kOp) + 1), kLast>(op, team, wave, slots);
}

// Any wave but kDatum, kRunningLog and a simulator's own.
template <class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_wave(const Team team, const ProgramView& program,
                                           const Wave& shape, const Slots slots) {
  const WaveView wave(program, shape);
  if (shape.op == Op::kMatrixProduct) return play_matrix(team, program, shape, slots);
  if (shape.op != Op::kSum)
    return play_functions<Op::kExp, Op::kGammaShare>(shape.op, team, wave, slots);
  if (shape.form == Form::kProducts)
    return play_sums_of<Form::kProducts>(shape.operands, team, wave, slots);
  if (shape.form == Form::kGeneral)
    return play_sums_of<Form::kGeneral>(shape.operands, team, wave, slots);
  play_sums_of<Form::kWeighted>(shape.operands, team, wave, slots);
}

}  // namespace gpufish::tape
