// Yearly covariates, from the table of --covariates.
#pragma once

#include <set>

#include "host/families/yearly.hpp"

namespace gpufish {

class CovariateTable {
 public:
  CovariateTable() = default;
  // It reads nothing if there are no names.
  CovariateTable(Options& options, InputFiles& inputs, const std::set<std::string>& names);

  // From `first_year`, with mean 0 and sd 1 over the years in which it acts, and 0 in the others.
  std::vector<double> standardised(const std::string& name, int first_year,
                                   const std::vector<bool>& acts) const;

 private:
  std::string file_;
  YearlyData table_;
};

}  // namespace gpufish
