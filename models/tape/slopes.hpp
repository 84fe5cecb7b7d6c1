// The slope of each result of a function step along each operand. Slopes are steps of the same
// tape, so they can be differentiated in turn.
#pragma once

#include "models/tape/graph.hpp"
#include "models/tape/real.hpp"

namespace gpufish::tape {

// `result` is the node of any result of a step that is no sum, matrix, select or gate. It throws a
// ModelError if the step has no such derivative.
Real slope_of(Graph& graph, int result, int operand);

[[noreturn]] void refuse_second_derivative(const std::string& function);

// Whether a select's result needs this operand whichever way it goes, as when it chooses between x
// and a function of x. It looks only a few steps back.
bool is_in_both_arms(const Graph& graph, int select, int operand);

}  // namespace gpufish::tape
