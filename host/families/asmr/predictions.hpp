// What a fitted ASMR predicts for each cell.
#pragma once

#include "host/output/table.hpp"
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

}  // namespace gpufish::asmr
