// Any model, evaluated at parameters of a test's choosing.
#pragma once

#include "host/engine/problem.hpp"
#include "tests/support/workspace.hpp"

namespace gpufish::test {

// By label, as "N150[2011]".
using Values = std::map<std::string, double>;

// `settings` are as for options_from. `files` are paths by option, which may hold spaces.
Problem load_problem(const std::string& settings, const Row& files = {});

// On the reference back end, with the problem's own data.
std::vector<double> evaluate(const Problem& problem, Operation operation,
                             const std::vector<double>& inputs);

// One column of reference rows that have a `quantity` and an `index`.
Values values_of(const std::vector<Row>& rows, const std::string& name = "value");
// A parameter that is not given is at its start.
std::vector<double> point_of(const Problem& problem, const Values& given);
// The objective, the parameters, the outputs and the figures.
Values values_at(const Problem& problem, const std::vector<double>& point);

// Near the starts, and inside the bounds.
std::vector<double> scattered_point(const Problem& problem, unsigned seed);
// Against fourth-order differences of the objective, and of the gradient along one direction.
void expect_exact_derivatives(const Problem& problem, const std::vector<double>& point);

}  // namespace gpufish::test
