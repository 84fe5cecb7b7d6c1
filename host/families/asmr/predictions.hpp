// What a fitted ASMR predicts for each cell.
#pragma once

#include "host/families/tag_cohorts.hpp"
#include "models/asmr/equations.hpp"

namespace gpufish::asmr {

// All its numbers are constants.
Stock stock_at(const Structure& shape, std::span<const double> data,
               std::span<const double> parameters);

inline double capture_probability(const Stock& stock, int t, int a) {
  return (stock.chance(t, a) / stock.survivorship[a]).value();
}

// Pearson residuals of every count that has a prediction.
Table residuals_of(const Structure& shape, const Stock& stock);

// `counts` are by cohort, whether or not the fit was.
TagCohorts tag_cohorts_at(Structure shape, std::span<const double> counts,
                          std::span<const double> parameters);

}  // namespace gpufish::asmr
