// Where a wave finds its operands, and leaves its results. Slots hold plain numbers or dual ones.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

#include "kernels/tape/program.hpp"
#include "models/core/team.hpp"
#include "models/core/wide_load.hpp"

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

// `Memory` is a pointer, or acts as one.
template <class Memory>
using ValueIn = std::remove_cvref_t<decltype(std::declval<Memory>()[0])>;

template <class Memory, class Source = Memory>
struct PlainSlots {
  using Number = ValueIn<Memory>;
  using Weight = std::conditional_t<kIsSingle<Number>, float, double>;
  Memory values;
  Source source = values;  // or the data

  GPUFISH_HD Number operator[](std::ptrdiff_t slot) const { return source[slot]; }
  GPUFISH_HD void set(int slot, const Number& x) const { values[slot] = x; }
};

template <class Memory>
struct DualSlots {
  using Number = Dual<ValueIn<Memory>>;
  using Weight = double;
  Memory values;
  Memory tangents;

  GPUFISH_HD Number operator[](std::ptrdiff_t slot) const { return {values[slot], tangents[slot]}; }
  GPUFISH_HD void set(int slot, const Number& x) const {
    values[slot] = x.value;
    tangents[slot] = x.tangent;
  }
};

template <class Weight>
GPUFISH_HD const Weight* weights_of(const ProgramView& program) {
  if constexpr (std::is_same_v<Weight, float>) {
    return program.single_weights;
  } else {
    return program.weights;
  }
}

// A wave's own part of a program's arrays.
template <class Weight>
struct WaveView {
  GPUFISH_HD WaveView(const ProgramView& program, const Wave& wave)
      : results(program.indices + wave.first_index),
        operands(results + wave.steps * wave.results),
        weights(weights_of<Weight>(program) + wave.first_weight),
        steps(wave.steps) {}

  // Of a step that is no sum or matrix, counted through the whole wave.
  template <class Slots>
  GPUFISH_HD auto operand(const Slots& slots, int i) const {
    using Number = typename Slots::Number;
    const auto line = wide_load<2>(weights + 2 * i);
    return multiply_add(slots[operands[i]], line[0], Number(line[1]));
  }

  const int* results;
  const int* operands;
  const Weight* weights;
  int steps;
};

template <class Slots>
using WaveOn = WaveView<typename Slots::Weight>;

}  // namespace gpufish::tape
