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

}  // namespace gpufish::tape
