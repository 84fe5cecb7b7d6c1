// The parameters in which a design matrix is fitted. R's coefficients suit a reader, but not a
// search: they are correlated, and several run off together when one rate goes to 0. So factors get
// one parameter for each of some independent rows, whose bounds are then those of a rate, and other
// columns get slopes that are uncorrelated with all before them.
#pragma once

#include <optional>

#include "models/robust/form.hpp"

namespace gpufish::robust {

struct Basis {
  // The parameters: first the rows that have one, and then the columns that have one.
  std::vector<int> level_rows;
  std::vector<int> slope_columns;
  // In the parameters. A column that the others explain has none, and nor has a row that the
  // informed rows do not determine.
  std::vector<std::optional<Combination>> coefficients;
  std::vector<std::optional<Combination>> rows;
  std::vector<bool> is_level;  // by column: whether it holds only 0 and 1
};

// `rows` are sums of the columns. Only those that are `informed` enter the likelihood.
Basis basis_of(const std::vector<Combination>& rows, const std::vector<bool>& informed,
               int columns);

}  // namespace gpufish::robust
