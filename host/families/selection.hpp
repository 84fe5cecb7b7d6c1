// Options that choose a model, a part of its data, and how to resample it.
#pragma once

#include "host/families/family.hpp"
#include "host/replicates/replicates.hpp"

namespace gpufish {

std::vector<std::string_view> model_names();
std::vector<Calculation> calculations();
// Of the family that has this model, or else this simulator.
Captions captions_for(std::string_view model, std::string_view simulator);

// Finds the family of --model, or `fallback` if there is none, and reads its data and settings.
std::unique_ptr<Assessment> load_assessment(Options& options, InputFiles& inputs,
                                            std::string_view fallback = {});

// The simulator of --model and --simulator, with its settings.
std::unique_ptr<Design> read_design(Options& options, DesignContext& context);
std::unique_ptr<FishDesign> read_fish_design(Options& options, DesignContext& context);

// What a selection can be made from.
struct DataExtent {
  int first_year;
  int last_year;
  bool has_records;
};

// --last-year; and, where one scenario is wanted, --scenario.
Selection read_years(Options& options, const Assessment& assessment);
Selection read_selection(Options& options, const Assessment& assessment);
Selection read_selection(Options& options, const DataExtent& data);

// The names that --random gives, which must be among those that the model takes.
std::set<std::string> read_random(Options& options, const std::vector<std::string>& possible);

// --resample, and the option that says how many. The seed is left to the caller.
ReplicatePlan read_replicates(Options& options, const std::vector<Resample>& possible,
                              std::string_view how_many = "replicates", int given = 0);

}  // namespace gpufish
