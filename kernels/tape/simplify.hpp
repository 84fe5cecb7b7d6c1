// The first half of compiling: only the steps that the results need, with sums merged.
#pragma once

#include "kernels/tape/program.hpp"
#include "models/tape/graph.hpp"

namespace gpufish::tape {

// Values are numbered from 0, which is 1, with the parameters next, and each step's results in
// turn.
struct Steps {
  struct Step {
    Op op;
    bool has_tangents;
    // These last terms name data by their places, and not values.
    int data_terms;
    int index;  // of a datum or a matrix
    int first_result;
    int results;
    int first_term;
    int terms;
    double constant;  // of a sum
  };

  int parameters = 0;
  int values = 0;
  std::vector<Step> steps;
  // Outside sums and matrices, each operand has two: its multiple of a value, and its constant.
  std::vector<Term> terms;
  std::vector<Term> results;

  std::span<const Term> terms_of(const Step& step) const {
    return {terms.data() + step.first_term, static_cast<std::size_t>(step.terms)};
  }
};

// With `change`, those nodes count as having tangents.
Steps simplify(const Graph& graph, Reals results, int first_with_tangent,
               const std::vector<bool>* change = nullptr);

// Without the terms that no parameter changes, which a search has no use for.
Real without_constant_terms(const Real& objective);

}  // namespace gpufish::tape
