// LSMR's entry in the list of model families.
#include "host/models/family.hpp"

#include "host/models/lsmr/assessment.hpp"
#include "host/models/lsmr/length_design.hpp"
#include "host/models/lsmr/model_design.hpp"

namespace gpufish::lsmr {

Family family() {
  return {
      .title = "LSMR",
      .models = {"lsmr"},
      .options = {{"form", "original|stepwise",
                   "The equations [original; from records or simulated fish, stepwise]", kReading},
                  {"transitions", "FILE", "Size transitions, for growth option 2", kReading},
                  {"gear-map", "FILE", "A table of gear codes and their groups", kReading},
                  {"gear-groups", "NAME,...", "The groups to use, in order [all]", kReading},
                  {"effort-file", "FILE", "Effort by gear, year and step [sets with a catch]",
                   kReading}},
      .trials = {"model=lsmr", "model=lsmr form=stepwise"},
      .claims = is_run_file,
      .load = load_as<LsmrAssessment>,
      .simulators = {"length", kModelSimulator},
      .design = [](Options& options, DesignContext& context) {
        const std::string_view usual = options.has("data") ? kModelSimulator : "length";
        return options.choice("simulator", usual, {"length", kModelSimulator}) == "length"
                   ? read_length_design(options, context)
                   : read_model_design(options, context);
      }};
}

}  // namespace gpufish::lsmr
