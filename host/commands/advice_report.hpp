// --project, for the commands that take it.
#pragma once

#include "host/assess/advice.hpp"
#include "host/commands/run.hpp"

namespace gpufish {

// Empty if none is asked for. It refuses one that the model cannot make.
std::optional<ProjectionPlan> read_projection(Run& run, const Assessment& assessment,
                                              const Selection& selection);

// What future recruits lie about, for a summary.
std::string_view recruits_text(at_age::Recruits recruits);

// For run.json, and so for the Kobe plot.
void record_reference(Run& run, const std::string& name, double ssb, double rate);

// Adds decision.csv, and prints the table.
void report_advice(Run& run, const Advice& advice);

}  // namespace gpufish
