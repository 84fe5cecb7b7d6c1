// ASMR's entry in the list of model families.
#include "host/families/family.hpp"

#include "host/families/asmr/age_design.hpp"
#include "host/families/asmr/assessments.hpp"
#include "host/families/asmr/table_file.hpp"

namespace gpufish::asmr {
namespace {

std::unique_ptr<Assessment> load(Options& options, InputFiles& inputs) {
  return load_asmr(options, inputs);
}

std::unique_ptr<Design> design(Options& options, DesignContext& context) {
  options.choice("simulator", "age", {"age"});
  return read_age_design(options, context);
}

std::vector<OptionSpec> options() {
  return {
      {"likelihood", "poisson|negbin", "Distribution of the counts [poisson]", kFitting},
      {"by-cohort", "", "Keep recaptures apart by tagging year", kFitting},
      {"mortality", "X", "Adult natural mortality, per year [0.13]", kReading},
      {"estimate-mortality", "", "Estimate mortality, with a lognormal prior", kFitting},
      {"mortality-prior-median", "X", "Median of that prior [0.1295]", kFitting},
      {"mortality-prior-sd", "X", "Its log-scale sd; 0 for no prior [0.1]", kFitting},
      {"terminal-age", "N", "Oldest age estimated in the last year [15]", kReading},
      {"adult-age", "N", "Youngest adult age [4]", kFitting},
      {"first-age", "N", "Youngest age in the model [2]", kReading},
      {"last-age", "N", "Oldest age in the model [50]", kReading},
      {"linf", "MM", "Asymptotic length [440]", kReading},
      {"growth-k", "X", "Von Bertalanffy coefficient [0.122]", kReading},
      {"log-growth", "A,B,...", "Mean length is A + B ln(age) [97.5716,86.02455]", kReading},
      {"growth-t0", "X", "Use von Bertalanffy mean lengths with this t0", kReading},
      {"length-at-age", "MM,...", "Use these mean lengths, one for each age", kReading},
      {"epochs", "YEAR,...", "Last years of vulnerability epochs [1990,1995,1999]", kReading},
      {"age-polynomial", "C0,C1,...", "Age from length, as a polynomial [the chub's]", kReading},
      {"length-cv", "X", "CV of length at age, for ageing keys [0.1]", kReading},
      {"measurement-sd", "MM", "Error in measured length, for simulated fish [3]", kFitting},
      {"key", "NAME", "survivorship, fitted, matrix or a CSV file [survivorship]", kFitting},
  };
}

Captions captions() {
  return {{{"adults", "Adults", "Fish"},
           {"recruits", "Recruits", "Fish"},
           {"abundance_age#", "Abundance from each of the youngest ages", "Fish"},
           {"capture_probability", "Capture probability", "Chance of capture in a year"}},
          {{"marks", "New marks", "Fish", DataKind::kCounts},
           {"recaptures", "Recaptures", "Fish", DataKind::kCounts}}};
}

}  // namespace

Family family() {
  return {.title = "ASMR",
          .models = {"asmr1", "asmr2", "asmr3"},
          .options = options(),
          .trials = {"model=asmr3 resample=ageing",
                     "model=asmr3 resample=ageing estimate-mortality=true",
                     "model=asmr3 resample=bootstrap by-cohort=true",
                     "model=asmr3 resample=both key=fitted estimate-mortality=true",
                     "model=asmr3 resample=parametric likelihood=negbin",
                     "model=asmr1 resample=ageing key=matrix", "model=asmr2 resample=both"},
          .claims = is_run_file,
          .load = load,
          .simulators = {"age"},
          .design = design,
          .captions = captions()};
}

}  // namespace gpufish::asmr
