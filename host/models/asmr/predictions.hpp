// What a fitted ASMR predicts for each cell.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "host/output/table.hpp"
#include "models/asmr/population.hpp"

namespace gpufish::asmr {

using PlainPopulation = Population<SerialTeam, double, double>;

// Calls visit(fish, t, a, capture_probability) for every cell, year by year.
void for_each_cell(const Structure& model, std::span<const double> data,
                   std::span<const double> parameters,
                   const std::function<void(const PlainPopulation&, int, int, double)>& visit);

// As TruthLayout says.
std::vector<double> truth_of(const Structure& model, std::span<const double> data,
                             std::span<const double> parameters);

// Pearson residuals of every count that has a prediction.
Table residuals_of(const Structure& model, std::span<const double> data,
                   std::span<const double> parameters, int first_year);

}  // namespace gpufish::asmr
