// Options that choose a model, a part of its data, and how to resample it.
#pragma once

#include "host/engine/replicates.hpp"
#include "host/models/family.hpp"

namespace gpufish {

std::vector<std::string_view> model_names();

// Finds the family of --model, or `fallback` if there is none, and reads its data and settings.
std::unique_ptr<Assessment> load_assessment(Options& options, InputFiles& inputs,
                                            std::string_view fallback = {});

// --last-year; and, where one scenario is wanted, --scenario.
Selection read_years(Options& options, const Assessment& assessment);
Selection read_selection(Options& options, const Assessment& assessment);

// --resample, and the option that says how many. The seed is left to the caller.
ReplicatePlan read_replicates(Options& options, bool has_records,
                              std::string_view how_many = "replicates");

}  // namespace gpufish
