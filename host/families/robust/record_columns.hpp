// The optional columns of capture records that the robust design uses. Their values are by line.
#pragma once

#include "host/families/robust/trip_table.hpp"

namespace gpufish::robust {

struct RecordColumns {
  RecordColumns(const TextFile& file, const Wanted& wanted, Options& options);

  // Each is named by its title, and has no values if there is no such column.
  Covariate trip;
  Covariate session;
  Covariate site;
  Covariate group;
  std::vector<Covariate> covariates;  // those of the wanted that are here, by our names for them
};

// -1 if the line has none.
inline int level_on(const Covariate& column, int line) {
  return std::isnan(column.on(line)) ? -1 : static_cast<int>(column.on(line));
}

}  // namespace gpufish::robust
