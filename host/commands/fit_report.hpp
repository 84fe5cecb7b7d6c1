// The options of a fit, and what the fitting commands print and write of one.
#pragma once

#include "host/assess/studies.hpp"
#include "host/commands/run.hpp"

namespace gpufish {

struct FitOptions : FitPlan {
  std::string admb_name;
};

// --starts, --pin and --admb; and --replicates and --resample if `replicating`.
FitOptions read_fit_options(Run& run, const Assessment& assessment, bool replicating);

// Says what the data are, and lists the rows that could not be used.
void report_data(Run& run, const DataNotes& notes);

// The main fit's findings and summary, and the files that every fitting command writes.
void report_main_fit(Run& run, const Assessed& main, const FitOptions& plan);
// The two halves of report_main_fit, since a shard stops between them.
void report_base_fit(Run& run, const Assessed& main, const FitOptions& plan);
void report_estimates(Run& run, const Assessed& main, const ReplicatePlan& plan);

// The estimates, with what their replicates show, as `fit` prints them.
void report_results(Run& run, const Assessed& main, const ReplicatePlan& plan);

// The peels' files; and their terms in the summary, if `prints_terms`.
void report_retrospective(Run& run, const Assessed& main, const Retrospective& study,
                          bool prints_terms);

// The printed name of a series of residuals.csv.
std::string series_name(const std::string& series, const std::string& fleet);

}  // namespace gpufish
