// The figures of a run, chosen by the files that it has made.
#pragma once

#include "host/report/captions.hpp"
#include "host/report/chart.hpp"
#include "host/report/sheet.hpp"
#include "host/results/run_record.hpp"

namespace gpufish::report {

inline constexpr std::size_t kMostBands = 4;  // more hide one another

struct Results {
  const RunRecord& record;
  const std::vector<OutputFile>& files;
  Captions captions;

  // As "adults[2009]".
  std::string main_label() const { return record.text("main_quantity"); }
  std::string main_name() const { return main_label().substr(0, main_label().find('[')); }
  // The family's, or else one that has only the name.
  Caption caption_of(const std::string& quantity) const;
  // The headline outputs, each with its own name in its caption.
  std::vector<Caption> headlines() const;
};

// Rows with the columns of estimates.csv, along their index.
Series estimate_series(const Sheet& sheet, const Sheet::Rows& rows, std::string name,
                       bool with_intervals);
// Missing unless the quantity has just one row.
double single_estimate(const Sheet& estimates, const std::string& name);
inline Chart chart_for(const Caption& caption, std::string name) {
  return {std::move(name), caption.title, caption.along, caption.unit, {}, {}, {}, kMissing, true};
}

std::vector<Chart> estimate_charts(const Results& results);
// Status, recruitment and selectivity.
std::vector<Chart> stock_charts(const Results& results);
std::vector<Chart> projection_charts(const Results& results);
std::vector<Chart> management_charts(const Results& results);
std::vector<Chart> record_charts(const Results& results);
std::vector<Chart> growth_charts(const Results& results, const Sheet& residuals);
std::vector<Chart> fit_charts(const Results& results, const Sheet& residuals);
std::vector<Chart> residual_charts(const Results& results, const Sheet& residuals);
// Retrospectives, profiles, chains, scenarios and starts.
std::vector<Chart> study_charts(const Results& results);
// Bias, precision and coverage, from a sweep or from parametric replicates.
std::vector<Chart> score_charts(const Results& results);

}  // namespace gpufish::report
