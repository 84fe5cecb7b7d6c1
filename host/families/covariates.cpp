#include "host/families/covariates.hpp"

#include <algorithm>

#include "host/input/text.hpp"
#include "host/maths/statistics.hpp"

namespace gpufish {

CovariateTable::CovariateTable(Options& options, InputFiles& inputs,
                               const std::set<std::string>& names) {
  if (names.empty()) return;
  const TextFile& file = inputs.read(options.path("covariates"));
  file_ = file.name;
  table_ = read_yearly(file, {names.begin(), names.end()});
}

std::vector<double> CovariateTable::standardised(const std::string& name, int first_year,
                                                 const std::vector<bool>& acts) const {
  const std::vector<double>& column = table_.column(name);
  std::vector<double> values(acts.size());
  std::vector<double> acting;
  for (int y = 0; y < std::ssize(acts); ++y) {
    if (!acts[y]) continue;
    const int row = first_year + y - table_.first_year;
    if (row < 0 || row >= std::ssize(column) || std::isnan(column[row]))
      refuse_at(file_, 0, "{} has no value for {}", shown(name), first_year + y);
    acting.push_back(values[y] = column[row]);
  }
  if (std::ranges::min(acting) == std::ranges::max(acting))
    refuse_at(file_, 0, "{} is the same in every year", shown(name));
  for (std::size_t y = 0; y < acts.size(); ++y) {
    if (acts[y]) values[y] = (values[y] - mean_of(acting)) / std::sqrt(variance_of(acting));
  }
  return values;
}

}  // namespace gpufish
