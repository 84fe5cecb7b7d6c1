// A tape that TMB recorded, and how it is played on our own numbers.
#pragma once

#include <string>
#include <vector>

#include "models/tape/real.hpp"

namespace gpufish::tmb {

// Values are numbered from 0, in the order in which the steps give them.
struct Tape {
  // By step.
  std::vector<int> operations;  // among the job's names of them
  std::vector<int> operand_counts;
  // Every step's, one after another.
  std::vector<int> operands;
  std::vector<double> constants;  // for each ConstOp
  std::vector<int> inputs;   // for each InvOp: its place among the parameters and then the data
  std::vector<int> outputs;  // values
};

// Those among the names that `play` would refuse.
std::vector<std::string> unknown_operations(const std::vector<std::string>& names);

// The tape's outputs. It throws a ModelError if the tape does not hold together.
Vector play(const Tape& tape, const std::vector<std::string>& names, Reals inputs);

}  // namespace gpufish::tmb
