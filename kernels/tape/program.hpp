// A tape made ready to play. Its steps are sorted into waves of one kind, none of whose steps needs
// another's result: a processor runs a wave as one tight loop, and a GPU's threads share it out.
#pragma once

#include <vector>

#include "models/tape/real.hpp"
#include "models/tape/steps.hpp"

namespace gpufish::tape {

// What the terms of a sum look like, with v the values.
enum class Form : std::uint8_t {
  kProducts,  // v v
  kWeighted,  // a constant, and weight v
  kGeneral,   // a constant, and weight v v
  kOfData,    // a constant, and weight times a datum, which is read where it lies
};

// Sums with more terms than this share waves, whatever their lengths.
inline constexpr int kShortSum = 3;

// From `first_index`, a wave has each step's results and then each step's operands, as slots.
// Long sums have the start of each one's terms, and the end of the last, in between. From
// `first_weight`, sums have each one's constant and then the weights. Other steps take
// weight * value + constant for an operand, and have those two for each. A kRunningLog is laid out
// as a long sum whose first term is a slot, and whose others are data. For `wide_load`, the terms
// of sums begin at even places, and weights at multiples of four.
struct alignas(16) Wave {
  Op op;
  Form form;
  // Whether derivatives along a direction pass through it.
  bool has_tangents;
  int steps;
  int operands;  // of each step; 0 for long sums
  int results;
  int first_index;
  int first_weight;
  // For a constant matrix, where each block has its first column, its end column and its first
  // weight. For a triangle's product, its index. For outer products, the length of a vector.
  int detail;
};

// Slot 0 holds 1, and the parameters follow. Up to `kept_slots`, each is written only once.
struct ProgramView {
  const Wave* waves = nullptr;
  const int* indices = nullptr;
  const double* weights = nullptr;
  const float* single_weights = nullptr;  // if it can be played in single precision
  int wave_count = 0;
  int parameters = 0;
  int kept_slots = 0;
  int slots = 0;
  // Result i is weights[i] times the value in the slot indices[i].
  int results = 0;
};

struct Program {
  std::vector<Wave> waves;
  std::vector<int> indices;
  std::vector<double> weights;
  std::vector<float> single_weights;
  ProgramView sizes;

  // `place` takes each array and returns where the view should find it.
  template <class Place>
  ProgramView view(Place&& place) const {
    ProgramView placed = sizes;
    placed.waves = place(waves);
    placed.indices = place(indices);
    placed.weights = place(weights);
    placed.single_weights = place(single_weights);
    return placed;
  }
  ProgramView view() const {
    return view([](const auto& array) { return array.data(); });
  }
};

// Tangents are carried to the results from `first_with_tangent` on.
Program compile(const Graph& graph, Reals results, int first_with_tangent);
// The same, for a graph that is not needed again, and whose memory so serves the rest of the work.
Program compile(Graph&& graph, Reals results, int first_with_tangent);
// For values alone. The nodes that `change` take the place of those with tangents, so that a replay
// can leave out the rest.
Program compile_for_replay(const Graph& graph, Reals results, const std::vector<bool>& change);

// It throws a ModelError if the program has a step that only a simulator can play.
void refuse_simulator_steps(const Program& program);

}  // namespace gpufish::tape
