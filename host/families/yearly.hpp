// The short way to a new model, where its data are a table with a row a year.
#pragma once

#include "host/engine/equations.hpp"
#include "host/families/family.hpp"

namespace gpufish {

struct YearlyData {
  int first_year = 0;
  std::map<std::string, std::vector<double>, std::less<>> columns;  // NaN where a cell is blank

  int years() const { return static_cast<int>(columns.begin()->second.size()); }
  const std::vector<double>& column(std::string_view name) const;
};

// The years must follow one another.
YearlyData read_yearly(const TextFile& file, const std::vector<std::string>& names);

// It reads `year` and these columns from --data. Retrospectives give the equations fewer years.
Loader load_yearly(std::vector<std::string> columns,
                   std::function<void(Model&, const YearlyData&)> equations);

}  // namespace gpufish
