// A TMB model with its data and its replicates' data, as the R package saves it. docs/tmb.md gives
// the format.
#pragma once

#include "host/engine/data_sets.hpp"
#include "host/input/files.hpp"
#include "models/tape/model.hpp"
#include "models/tmb/tape.hpp"

namespace gpufish::tmb {

// What the user's own code gave at one point.
struct Witness {
  int set = -1;  // -1 for the real data
  std::vector<double> point;
  std::vector<double> values;  // the reported ones, and then the objective
};

struct Job {
  std::string model;
  std::string recorded_by;  // as "TMB 1.9.2"
  std::vector<std::string> operations;
  std::vector<Parameter> parameters;  // with the random ones, in TMB's order
  std::vector<Quantity> reported;
  std::vector<std::string> redrawn;  // the names of the items that the data are
  std::vector<double> data;
  Tape objective;
  Tape report;
  std::vector<Witness> witnesses;
  std::shared_ptr<DataSets> sets = std::make_shared<DataSets>();
};

// Every size and place in the result has been checked, but for those inside its tapes.
Job read_job(const TextFile& file);

// Its equations. They throw a ModelError if a tape does not hold together.
void state_job(const Job& job, Model& model);

}  // namespace gpufish::tmb
