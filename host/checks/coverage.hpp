// The check `intervals`: some kinds of interval are known to leave out much of the error.
#pragma once

#include <optional>

#include "host/replicates/replicates.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

// How often a model's 95% intervals held the truth in simulation. docs/coverage.md has the studies.
struct CoverageTable {
  struct Row {
    std::optional<Resample> kind;  // none for the Hessian's, which also stand for MCMC's
    int percent;
  };

  std::vector<Row> rows;
  std::string_view scored;  // the output that they are for
  std::string_view remedy;
};

// The rows of bench/results/coverage.csv for one study and output, such as "adults[2009]".
std::vector<CoverageTable::Row> measured_coverage(std::string_view study, std::string_view output);

std::optional<Doubt> coverage_doubt(const CoverageTable& table, const ReplicatePlan& plan);

}  // namespace gpufish
