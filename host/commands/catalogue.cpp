#include "host/commands/catalogue.hpp"

#include <fmt/ranges.h>

#include <array>

#include "host/commands/commands.hpp"
#include "host/families/selection.hpp"
#include "host/management/plan.hpp"
#include "host/simulation/design.hpp"

namespace gpufish {
namespace {

constexpr std::string_view kComputing =
    "assess fit retro profile mcmc scenarios sweep simulate manage";
constexpr std::string_view kOnBackends =
    "assess fit retro profile mcmc scenarios sweep simulate manage selftest";
constexpr std::string_view kReplicating = "assess fit retro scenarios sweep";
constexpr std::string_view kSelecting =
    "assess fit retro profile mcmc tabulate simulate sweep check";
constexpr std::string_view kWithRecords =
    "assess fit retro profile mcmc scenarios sweep simulate tabulate check";

std::string with_calculations(std::string_view commands) {
  std::string all(commands);
  for (const Calculation& calculation : calculations()) all.append(" ").append(calculation.name);
  return all;
}

std::string_view all_that_read() {
  static const std::string commands = with_calculations(kWithRecords) + " manage";
  return commands;
}

OptionSpec no_report() {
  static const std::string commands =
      with_calculations("assess fit retro profile mcmc scenarios sweep manage merge check");
  return {"no-report", "", "Write no report.html and no figures", commands};
}

constexpr std::array kCommands{
    Command{"fit", "Fit a model, with or without replicates (the default command)", fit_command},
    Command{"assess", "From capture records to a checked assessment; needs no biology",
            assess_command},
    Command{"check", "Say what capture records hold, and test their goodness of fit",
            check_command},
    Command{"tabulate", "Turn capture records into the model's ADMB table file", tabulate_command},
    Command{"retro", "Refit without the last years, and give Mohn's rho", retro_command},
    Command{"profile", "Profile the objective over one parameter", profile_command},
    Command{"mcmc", "Sample the posterior with many chains at once", mcmc_command},
    Command{"scenarios", "Compare the sampling scenarios of a settings file", scenarios_command},
    Command{"simulate", "Simulate a population, and write its data and truth", simulate_command},
    Command{"sweep", "Simulate, fit and score a grid of designs", sweep_command},
    Command{"manage", "Try harvest rules on simulated stocks, refitting the model each year",
            manage_command},
    Command{"merge", "Join the shards of a fit, a sweep or management trials", merge_command,
            "folders"},
};

constexpr std::array kTools{
    Command{"selftest", "Compare every back end on this machine with the reference",
            selftest_command},
    Command{"completion", "Print a script that completes options in bash", nullptr},
};

std::vector<OptionSpec> general_options() {
  static const std::string models = fmt::format("{}", fmt::join(model_names(), ", "));
  static const std::string writing = std::string(all_that_read()) + " merge";
  return {
      {"model", "NAME", models, kReadingStocks},
      {"data", "FILE", "Capture records or an ADMB file [a simulated example]", all_that_read()},
      {"control", "FILE", "The model's ADMB control file, where it has one", kReadingStocks},
      {"config", "FILE", "Any of these options, from TOML; the command line wins", all_that_read()},
      {"out", "DIR", "Folder for the results [gpufit-out]", writing},
      no_report(),
      {"strict", "", "A doubtful verdict gives exit status 2", no_report().commands},
      {"first-year", "YEAR",
       "Leave out earlier records; or begin a MARK file [1] or simulation [1989] then",
       kWithRecords},
      {"last-year", "YEAR", "Leave out later years", all_that_read()},
      {"as-published", "", "Keep the original program's quirks", all_that_read()},
      {"scenario", "NAME", "Drop the records of a scenario in --config", kSelecting},
      {"scenario-rule", "RULE", "Drop matching records, or fish seen only then, or both [records]",
       kWithRecords},
      {"starts", "N",
       "Jittered starts in one batch; the best wins [0; assess and models of movement 5]",
       "assess fit retro profile mcmc scenarios manage"},
      {"pin", "FILE", "Starting values, from an ADMB .par or .pin file",
       "fit retro profile mcmc scenarios manage"},
      {"admb", "NAME", "Also write NAME.par, .std, .cor and .rep, as ADMB does", kAssessing},
      {"replicates", "N",
       "Refits to resampled data [0]; trials of each design [100]; data files [1]",
       "assess fit retro scenarios sweep simulate"},
      {"resample", "KIND", "ageing, bootstrap, both, parametric, population, covariance or given",
       kReplicating},
      {"random", "NAME,...",
       "Random effects: for cjs survival, capture; for sca recruits, selectivity; for sablefish "
       "recruits; for robust any rate",
       kFitting},
      {"hold-effects", "", "Replicates keep the random effects at their estimates",
       "fit retro scenarios sweep simulate"},
      {"draws", "", "Write every replicate's estimates, or every trial, to draws.csv",
       "fit manage"},
  };
}

std::vector<OptionSpec> record_options() {
  return {
      {"min-length", "MM", "Smallest tagging length [150; assess and integrated: from the records]",
       kWithRecords},
      {"year-start", "MONTH",
       "First month of the model year [ASMR, cjs and check 4; assess and integrated: from the "
       "records; others 1]",
       kWithRecords},
      {"groups", "N", "Columns of counts in a MARK file [those that look like counts]",
       kWithRecords},
      {"adult-length", "MM", "Adults are the fish at least this long", kOpenFitting},
      {"covariates", "FILE", "A table with a row a year; for robust, or a row a trip",
       kOpenFitting},
      {"survival", "FORM,...", "ASMR: length or lorenzen [length]; robust: a formula [~ 1]",
       kReading},
      {"c-hat", "X",
       "Overdispersion of the recaptures [integrated: from their residuals; robust 1]",
       kOpenFitting},
      {"steps-per-year", "1|4", "By length: yearly or quarterly steps [1]", kReading},
      {"classes-cm", "FIRST,LAST,WIDTH,...", "By length: lower edges of the classes", kReading},
  };
}

std::vector<OptionSpec> study_options() {
  return {
      {"refits", "N", "Replicates within each trial [0]", "sweep"},
      {"write", "records|tables", "The form of the data [records; from a fit, tables]", "simulate"},
      {"population", "N", "Which of the seed's populations: trial N of a sweep [1]", "simulate"},
      {"peels", "N", "Years to peel away, one at a time [5]", "retro assess"},
      {"parameter", "NAME", "What to profile, such as mortality or log_terminal[3]", "profile"},
      {"range", "FROM,TO,...", "Ends of the grid [four standard errors either way]", "profile"},
      {"points", "N", "Points on the grid [41]", "profile"},
      {"sampler", "hmc|metropolis", "Hamiltonian Monte Carlo, or a random walk [hmc]", "mcmc"},
      {"chains", "N", "Chains [16]", "mcmc"},
      {"iterations", "N", "Draws kept from each chain [500]", "mcmc"},
      {"warmup", "N", "Iterations that tune the step [200; metropolis 2000]", "mcmc"},
      {"thin", "N", "Iterations for each kept draw [1; metropolis 20]", "mcmc"},
  };
}

std::vector<OptionSpec> computing_options() {
  return {
      {"seed", "N", "Seed of all random numbers [1]", kComputing},
      {"threads", "N", "Threads; they never change a result [all cores]", kComputing},
      {"backend", "auto|cuda|cpu|reference", "Where the work runs [auto]", kOnBackends},
      {"device", "N", "Which GPU, from 0 [0]", kOnBackends},
      {"simd", "auto|avx512|avx2|baseline", "Instructions, for the CPU [auto]", kComputing},
      {"batch-size", "N", "Fits in step on each thread or GPU stream; it never changes a result",
       kComputing},
      {"shard", "I/N", "Only the I-th of N parts of the replicates, from 0", "fit sweep manage"},
      {"verdict-at-merge", "", "A shard that writes its file exits with 0", "fit sweep manage"},
      {"dry-run", "", "Check the call and the data, and run nothing", "fit sweep manage"},
      {"progress", "", "Report progress in lines, as for a log", kComputing},
  };
}

}  // namespace

std::span<const Command> commands() {
  static const std::vector<Command> all = [] {
    std::vector<Command> list(kCommands.begin(), kCommands.end());
    for (const Calculation& own : calculations())
      list.push_back({own.name, own.help, calculation_command});
    list.insert(list.end(), kTools.begin(), kTools.end());
    return list;
  }();
  return all;
}

std::vector<OptionGroup> option_groups() {
  std::vector<OptionGroup> groups{
      {"Options", general_options()},    {"Files", reading_options(all_that_read())},
      {"Records", record_options()},     {"Study", study_options()},
      {"Advice", projection_options()},  {"Management", management_options()},
      {"Computing", computing_options()}};
  for (const Family& family : families()) groups.push_back({family.title, family.options});
  groups.push_back({"Simulator", simulator_options()});
  return groups;
}

bool writes_report(std::string_view command) { return no_report().is_taken_by(command); }

std::vector<OptionSpec> grid_options() {
  std::vector<OptionSpec> varying;
  for (const OptionGroup& group : option_groups()) {
    for (const OptionSpec& option : group.options) {
      const bool whole_sweep = group.title == "Computing" || group.title == "Files" ||
                               option.name == "config" || option.name == "out" ||
                               option.name == "replicates" || option.name == "no-report" ||
                               option.name == "strict";
      if (option.is_taken_by("sweep") && !whole_sweep) varying.push_back(option);
    }
  }
  return varying;
}

std::vector<std::string_view> config_sections() { return {"scenarios", "grid"}; }

}  // namespace gpufish
