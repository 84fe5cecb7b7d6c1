// LSMR's entry in the list of model families.
#include "host/families/family.hpp"

#include "host/families/lsmr/assessment.hpp"
#include "host/families/lsmr/length_design.hpp"
#include "host/families/lsmr/model_design.hpp"

namespace gpufish::lsmr {
namespace {

Captions captions() {
  const char* by_class = "Length (cm)";
  const auto by_length = [](const char* series, const char* title) {
    return DataCaption{series, title, "Fish", DataKind::kCounts, "length_cm", "Length (cm)"};
  };
  return {{{"N150", "Abundance from 15 cm", "Fish"},
           {"recruits", "Recruits", "Fish"},
           {"N#", "Abundance from each length in mm", "Fish"},
           {"N_all", "Abundance at all lengths", "Fish"},
           {"f#", "Capture rate of each gear", "Rate for each step"},
           {"selectivity#",
            "Selectivity in the last year",
            "Relative to the mean",
            by_class,
            {},
            "length_cm"},
           {"m", "Natural mortality", "Rate per year", by_class, {}, "length_cm"}},
          {by_length("catch", "Catch"), by_length("unmarked", "Unmarked catch"),
           by_length("marks", "New marks"), by_length("recaptures", "Recaptures")},
          {},
          {{"Parts of the objective", {"nll_*", "pen_*", "prior"}}}};
}

}  // namespace

Family family() {
  return {
      .title = "LSMR",
      .models = {"lsmr"},
      .options = {{"form", "original|stepwise",
                   "The equations [original; from records or simulated fish, stepwise]", kReading},
                  {"transitions", "FILE", "Size transitions, for growth option 2", kReading},
                  {"size-thresholds", "MM,...",
                   "Also estimate the abundance from each of these lengths",
                   "fit retro profile mcmc scenarios"},
                  {"gear-map", "FILE", "A table of gear codes and their groups", kReading},
                  {"gear-groups", "NAME,...", "The groups to use, in order [all]", kReading},
                  {"effort-file", "FILE", "Effort by gear, year and step [sets with a catch]",
                   kReading}},
      .trials = {"model=lsmr", "model=lsmr form=stepwise"},
      .claims = is_run_file,
      .load = load_as<LsmrAssessment>,
      .simulators = {"length", kModelSimulator},
      .design =
          [](Options& options, DesignContext& context) {
            const std::string_view usual = options.has("data") ? kModelSimulator : "length";
            return options.choice("simulator", usual, {"length", kModelSimulator}) == "length"
                       ? read_length_design(options, context)
                       : read_model_design(options, context);
          },
      .captions = captions()};
}

}  // namespace gpufish::lsmr
