// What a fitted ASMR predicts for each cell.
#pragma once

#include <span>
#include <vector>

#include "host/output/table.hpp"
#include "models/asmr/structure.hpp"

namespace gpufish::asmr {

// As TruthLayout says.
std::vector<double> truth_of(const Structure& model, std::span<const double> data,
                             std::span<const double> parameters);

// Pearson residuals of every count that has a prediction.
Table residuals_of(const Structure& model, std::span<const double> data,
                   std::span<const double> parameters, int first_year);

}  // namespace gpufish::asmr
