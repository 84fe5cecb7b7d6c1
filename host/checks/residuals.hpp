// The check `fit_to_data`: a series' residuals are far too large, or run in one direction.
#pragma once

#include <optional>

#include "host/output/table.hpp"
#include "host/report/captions.hpp"
#include "host/results/verdict.hpp"

namespace gpufish {

// The captions say what kind of data each series of residuals.csv is.
std::optional<Doubt> residual_doubt(const Table& residuals, const Captions& captions);

}  // namespace gpufish
