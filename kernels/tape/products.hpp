// Plays the steps that take whole vectors. The rows of a block share their loads, and their sums do
// not wait for one another.
#pragma once

#include "kernels/tape/slots.hpp"

namespace gpufish::tape {

// For a block of rows: the sums over k of column(k)(row) * factor(k).
template <class Slots, class Column, class Factor>
GPUFISH_HD void sum_block(const Slots& slots, int first, int end, const Column& column,
                          const Factor& factor, const int* results, int rows = kBlockRows) {
  typename Slots::Number sums[kBlockRows] = {};
  for (int k = first; k < end; ++k) {
    const auto x = factor(k);
    const auto entry = column(k);
    GPUFISH_UNROLL
    for (int row = 0; row < kBlockRows; ++row) sums[row] = multiply_add(x, entry(row), sums[row]);
  }
  GPUFISH_UNROLL
  for (int row = 0; row < kBlockRows; ++row) {
    if (row < rows) slots.set(results[row], sums[row]);
  }
}

template <class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_constant_products(const Team team, const ProgramView& program,
                                                        const Wave shape, const Slots slots) {
  const WaveOn<Slots> wave(program, shape);
  const int* blocks = program.indices + shape.detail;
  const auto* weights = weights_of<typename Slots::Weight>(program);
  team.for_each(wave.steps, (shape.results + kBlockRows - 1) / kBlockRows, [&](int i, int b) {
    const int* vector = wave.operands + i * shape.operands + blocks[3 * b];
    const auto* entries = weights + blocks[3 * b + 2];
    sum_block(
        slots, 0, blocks[3 * b + 1] - blocks[3 * b],
        [&](std::ptrdiff_t k) {
          return
              [own = wide_load<kBlockRows>(entries + kBlockRows * k)](int row) { return own[row]; };
        },
        [&](int k) { return slots[vector[k]]; }, wave.results + i * shape.results + b * kBlockRows,
        shape.results - b * kBlockRows);
  });
}

template <class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_triangle_products(const Team team, const WaveOn<Slots> wave,
                                                        const Wave shape, const Slots slots) {
  team.for_each(wave.steps, shape.results / kBlockRows, [&](int i, int b) {
    const int* operands = wave.operands + i * shape.operands;
    const int top = b * kBlockRows;
    const std::ptrdiff_t matrix = operands[0];
    const auto factor = [&](int k) { return slots[operands[1 + k]]; };
    const int* results = wave.results + i * shape.results + top;
    if (shape.detail == 0) {
      const std::ptrdiff_t block = matrix + triangle_place(top, 0);
      const auto column = [&](std::ptrdiff_t k) {
        return [&, k](int row) { return slots[block + kBlockRows * k + row]; };
      };
      sum_block(slots, 0, top + kBlockRows, column, factor, results);
    } else {
      const auto column = [&](int k) {
        return
            [&, k](int row) { return slots[matrix + triangle_place(k, top) + kBlockRows * row]; };
      };
      sum_block(slots, top, shape.results, column, factor, results);
    }
  });
}

// The first vector of a pair is by column, and the second by row.
template <class Team, class Slots>
GPUFISH_NOINLINE GPUFISH_HD void play_outer_products(const Team team, const WaveOn<Slots> wave,
                                                     const Wave shape, const Slots slots) {
  const int length = shape.detail;
  const int blocks = length / kBlockRows;
  team.for_each(wave.steps * blocks, length, [&](int item, int column) {
    const int i = item / blocks;
    const int top = item % blocks * kBlockRows;
    if (column >= top + kBlockRows) return;
    const int* pairs = wave.operands + i * shape.operands;
    sum_block(
        slots, 0, shape.operands / (2 * length),
        [&](int k) {
          return [&, k](int row) { return slots[pairs[(2 * k + 1) * length + top + row]]; };
        },
        [&](int k) { return slots[pairs[2 * k * length + column]]; },
        wave.results + i * shape.results + triangle_place(top, column));
  });
}

template <class Team, class Slots>
GPUFISH_HD void play_products(const Team& team, const ProgramView& program, const Wave& shape,
                              const Slots& slots) {
  const WaveOn<Slots> wave(program, shape);
  if (shape.op == Op::kMatrixProduct) return play_constant_products(team, program, shape, slots);
  if (shape.op == Op::kTriangleProduct) return play_triangle_products(team, wave, shape, slots);
  if (shape.op == Op::kOuterProducts) return play_outer_products(team, wave, shape, slots);
  team.for_each(wave.steps * shape.results,
                [&](int i) { slots.set(wave.results[i], slots[wave.operands[i]]); });
}

}  // namespace gpufish::tape
