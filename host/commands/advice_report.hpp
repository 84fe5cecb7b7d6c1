// --project, for the commands that take it.
#pragma once

#include "host/assess/advice.hpp"
#include "host/commands/run.hpp"

namespace gpufish {

// Empty if none is asked for. It refuses one that the model cannot make.
std::optional<ProjectionPlan> read_projection(Run& run, const Assessment& assessment);

// Adds decision.csv, and prints the table.
void report_advice(Run& run, const Advice& advice);

}  // namespace gpufish
