// How functions of Real add their steps to a tape.
#pragma once

#include <algorithm>
#include <array>

#include "models/tape/graph.hpp"
#include "models/tape/real.hpp"

namespace gpufish::tape {

inline Term term_of(const Real& x) { return {x.node(), kOne, x.scale()}; }

// weight * x * y, with any constant factor second.
inline Term term_of(const Real& x, const Real& y, double weight = 1.0) {
  weight *= x.scale() * y.scale();
  return x.is_constant() ? Term{y.node(), kOne, weight} : Term{x.node(), y.node(), weight};
}

// Null if all are constants.
inline Graph* graph_of(Reals values) {
  Graph* graph = nullptr;
  for (const Real& x : values) {
    if (x.is_constant()) continue;
    if (graph != nullptr && graph != x.graph())
      throw ModelError("a model has kept a Real from an earlier run of its equations");
    graph = x.graph();
  }
  return graph;
}

inline void require_same_size(std::size_t x, std::size_t y) {
  if (x == y) return;
  throw ModelError("the model multiplies " + std::to_string(x) + " values by " + std::to_string(y));
}

inline bool is_active(const Real& x) {
  return !x.is_constant() && x.graph()->nodes[x.node()].active;
}

inline Vector add_step(Graph& graph, Op op, Reals operands, int results, int index = 0) {
  std::vector<Term> terms;
  for (const Real& x : operands) terms.push_back(term_of(x));
  const int step = graph.add_step(op, terms, results, index);
  Vector values;
  for (int i = 0; i < results; ++i) values.emplace_back(&graph, step + i);
  return values;
}

// Adds a step, and returns its results. A step on constants is worked out at once.
template <Op kOp>
auto record(const std::array<Real, arity_of(kOp).operands>& operands) {
  constexpr Arity kArity = arity_of(kOp);
  std::array<Real, kArity.results> results;
  if (Graph* graph = graph_of(operands)) {
    std::array<Term, kArity.operands> terms;
    for (int i = 0; i < kArity.operands; ++i) terms[i] = term_of(operands[i]);
    const int step = graph->add_step(kOp, terms, kArity.results);
    for (int i = 0; i < kArity.results; ++i) results[i] = {graph, step + i};
  } else {
    std::array<double, kArity.operands> x{};
    std::array<double, kArity.results> y{};
    std::ranges::transform(operands, x.begin(), &Real::scale);
    take_step<kOp>(x.data(), y.data());
    std::ranges::copy(y, results.begin());
  }
  return results;
}

}  // namespace gpufish::tape
